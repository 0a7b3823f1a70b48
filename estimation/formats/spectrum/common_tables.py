"""The input tables that a Spectrum file gives to both engines and to the orphan method."""

from collections.abc import Iterator

import numpy as np

from estimation.engine.arrays import (
    ADULT,
    AGE_GROUPS,
    AGES,
    END_OF_FERTILITY,
    OLDEST,
    Array,
    share,
    with_years,
    year_before,
)
from estimation.engine.demography import beers
from estimation.engine.epidemic import Epidemic
from estimation.engine.text import InputError, _
from estimation.formats.spectrum import layout, saved
from estimation.formats.spectrum.blocks import Block, DataFile
from estimation.formats.spectrum.tags import Tag

# A table's key, the tag to blame for it, and its cells in the order of `layout.ROWS`.
Found = Iterator[tuple[str, str, Array]]
# Mortality on ART, at the stages compared, in the files that `aim` was calibrated to.
_CALIBRATED_FIRST_YEAR, _CALIBRATED_LATER = 0.09, 0.0073


def _series(file: DataFile, key: str) -> tuple[str, str, Array]:
    blocks = [(file.block(tag), rows) for tag, rows in layout.SERIES[key]]
    values = np.concatenate([block.by_year(rows) for block, rows in blocks])
    return key, ", ".join(block.tag for block, _rows in blocks), values


def demography(file: DataFile) -> Found:
    key, tag, survival = _series(file, "survival")
    if not survival[:, -1].any():
        problem = _("<SurvRate MV2> is empty in {year}, the year that <FinalYear MV2> gives.")
        raise InputError(problem.format(year=file.years[-1]))
    yield "base_population", "<BigPop>", saved.population(file)[..., 0].T
    yield key, tag, survival
    for key in ("fertility", "fertility_pattern", "birth_sex_ratio"):
        yield _series(file, key)
    totals = file.block(Tag.MIGRANTS).by_year(2)[:, None]
    pattern = file.block(Tag.MIGRANT_AGES).by_year(2 * AGE_GROUPS).reshape(2, AGE_GROUPS, -1)
    sums = pattern.sum(axis=1, keepdims=True)
    migrants = migrants_by_age(file, totals * pattern / np.where(sums == 0, 100, sums), survival)
    yield "migration", str(Tag.MIGRANTS), migrants.reshape(2 * AGES, -1)


def migrants_by_age(file: DataFile, groups: Array, survival: Array) -> Array:
    """Split (sex, five-year group, any) into single ages, as Spectrum does."""
    migrants = beers.ordinary(groups)
    alive = np.cumprod(survival.reshape(2, AGES + 1, -1)[:, :5, :1], axis=1, dtype=np.float64)
    migrants[:, :5] = groups[:, :1] * share(alive, alive.sum(axis=1, keepdims=True), empty=0.2)
    if file.mid_year:  # Half of them have had a birthday by the next 1 July.
        older = migrants[:, :OLDEST] / 2
        migrants[:, :OLDEST] -= older
        migrants[:, 1:] += older
    return migrants


def incidence_factor(file: DataFile) -> Array:
    return file.block(Tag.INCIDENCE_FACTOR).by_year()[0]


def epidemic(file: DataFile, from_goals: Epidemic | None) -> Found:
    """`from_goals` holds the saved results where the Goals module may have made the infections."""
    all_adults = file.block(Tag.INCIDENCE_AGES).value()
    yield "incidence_ages", str(Tag.INCIDENCE_AGES), np.array([[all_adults]])
    if from_goals is not None and from_goals.infections.any():
        ages = np.s_[:, ADULT : AGES if all_adults else END_OF_FERTILITY]
        uninfected = year_before(from_goals.population - from_goals.hiv)[ages].sum(axis=(0, 1))
        infections = from_goals.infections[ages].sum(axis=(0, 1))
        rates = 100 * share(infections, uninfected)[None]
        yield "incidence", str(Tag.INFECTIONS_BY_GROUP), with_years(rates, len(file.years))
    else:
        sources, row = incidence_source(file)
        yield "incidence", sources.tag, sources.by_year([row]) * incidence_factor(file)
    ratio, row = sex_ratio_source(file)
    yield "incidence_sex_ratio", ratio.tag, ratio.by_year([row])
    yield _series(file, "incidence_age_ratio")


def incidence_source(file: DataFile) -> tuple[Block, int]:
    sources = file.block(Tag.INCIDENCE)
    return sources, _option(file, Tag.INCIDENCE_SOURCE, sources)


def sex_ratio_source(file: DataFile) -> tuple[Block, int]:
    if own := file.find(Tag.SEX_RATIO):
        return own, 0
    patterns = file.find(Tag.SEX_RATIO_BY_PATTERN) or file.block(Tag.SEX_RATIO)
    return patterns, _option(file, Tag.EPIDEMIC_PATTERN, patterns)


def _option(file: DataFile, tag: Tag, among: Block) -> int:
    value = file.block(tag).value()
    if not 0 <= value < len(among) or value % 1:
        problem = _("<{tag}>: {value} is not one of the {count} rows of {rows}, counted from 0.")
        raise InputError(
            problem.format(tag=tag.value[0], value=f"{value:g}", count=len(among), rows=among.tag)
        )
    return int(value)


def _number_and_percent(values: Array, is_percent: Array) -> tuple[Array, Array]:
    return np.where(is_percent == 1, np.nan, values), np.where(is_percent == 1, values, np.nan)


def adult_treatment(file: DataFile) -> Found:
    numbers, percents = _number_and_percent(
        file.block(Tag.ADULT_ART).by_year([1, 2]),
        file.block(Tag.ADULT_ART_IS_PERCENT).by_year([1, 2]),
    )
    numbers = _adjusted(numbers, *adult_adjustment(file))
    yield "adult_art", str(Tag.ADULT_ART), np.stack([numbers, percents], axis=1).reshape(4, -1)
    yield _series(file, "art_eligibility")
    yield _series(file, "art_dropout")
    deaths = np.array([file.block(tag).values(2, 28) for tag in layout.ADULT_ART_DEATHS])
    levels = [
        [deaths[:2, :, 18:20].mean() / _CALIBRATED_FIRST_YEAR],
        [deaths[2, :, 17:19].mean() / _CALIBRATED_LATER],
    ]
    yield "art_death_level", str(Tag.ART_DEATHS_EARLY), np.array(levels)


def adult_adjustment(file: DataFile) -> tuple[Array, Array]:
    """Patients from other regions, and the factor that then applies, each (sex, year)."""
    if not file.value(Tag.ADULT_ART_IS_ADJUSTED, absent=1):
        return np.zeros((2, len(file.years))), np.ones((2, len(file.years)))
    return (
        file.by_year(Tag.ADULTS_REALLOCATED, 2, absent=0),
        file.by_year(Tag.ADULT_ART_FACTOR, 2, absent=1),
    )


def child_adjustment(file: DataFile) -> tuple[Array, Array]:
    """The same for the five rows of `child_treatment`."""
    reallocated, factor = np.zeros((5, len(file.years))), np.ones((5, len(file.years)))
    if file.value(Tag.CHILD_ART_IS_ADJUSTED, absent=1):
        reallocated[1:2] = file.by_year(Tag.CHILDREN_REALLOCATED, 1, absent=0)
        factor[1:] = file.by_year(Tag.CHILD_ART_FACTOR, 1, absent=1)
    return reallocated, factor


def _adjusted(numbers: Array, reallocated: Array, factor: Array) -> Array:
    """A region cannot give away more than it has. A negative count stays, to be refused."""
    return np.where(numbers < 0, numbers, np.maximum(numbers + reallocated, 0) * factor)


def mothers(file: DataFile) -> Found:
    regimens = file.block(Tag.REGIMENS)
    numbers = regimens.by_year(layout.REGIMEN_NUMBERS, layout.REGIMEN_START)
    percents = regimens.by_year(layout.REGIMEN_PERCENTS, layout.REGIMEN_START)
    in_percent = numbers.sum(axis=0) == 0
    coverage = [np.where(in_percent, np.nan, numbers), np.where(in_percent, percents, np.nan)]
    yield "pmtct", regimens.tag, np.concatenate(coverage)
    dropout = regimens.by_year([layout.FIRST_YEAR_DROPOUT, len(regimens) - 1], layout.REGIMEN_START)
    retained = file.by_year(Tag.RETAINED_AT_DELIVERY, 2, absent=100)
    yield "pmtct_retention", str(Tag.RETAINED_AT_DELIVERY), np.concatenate([retained, dropout])
    yield "transmission", str(Tag.TRANSMISSION), _transmission(file.block(Tag.TRANSMISSION))
    feeding = file.block(Tag.NOT_BREASTFED)
    yield "breastfeeding", feeding.tag, 100 - feeding.by_year(36)

    abortions = file.find(Tag.ABORTIONS)
    if abortions is not None:
        flags = file.block(Tag.ABORTIONS_ARE_PERCENT).by_year()
        yield (
            "abortions",
            abortions.tag,
            np.concatenate(_number_and_percent(abortions.by_year(), flags)),
        )
    yield _series(file, "hiv_fertility")
    treated = np.ones(7)
    if block := file.find(Tag.ART_FERTILITY):  # The older tag has one value for all ages.
        treated *= block.values(1, 7 if block.tag == str(Tag.ART_FERTILITY) else 1)[0]
    local_factor = file.value(Tag.LOCAL_FERTILITY, absent=1)
    yield "art_fertility", "<RatioWomenOnART>", np.array([[*treated, local_factor]]).T


def _transmission(block: Block) -> Array:
    rates = block.values(11, 3)
    monthly = rates[layout.TRANSMISSION_AT, layout.MONTHLY_RATE_AT]
    monthly[layout.ENDS_AT_DELIVERY] = 0
    return np.stack([rates[layout.TRANSMISSION_AT, 0], monthly], axis=1)


def children(file: DataFile) -> Found:
    block = file.block(Tag.CHILD_TREATMENT)
    values, flags, by_age = child_treatment(file, block)
    numbers, percents = _number_and_percent(np.where(values == layout.NOT_USED, 0, values), flags)
    numbers = _adjusted(numbers, *child_adjustment(file))
    yield "cotrimoxazole", block.tag, np.array([numbers[0], percents[0]])
    together = np.where(by_age, np.nan, [numbers[1], percents[1]])
    apart = np.where(by_age, [*numbers[2:], *percents[2:]], np.nan)
    yield "child_art", block.tag, np.concatenate([together, apart])
    months = file.block(Tag.CHILD_AGE_LIMIT)
    yield "child_eligibility", months.tag, np.minimum(months.by_year() // 12, ADULT)


def child_flags(file: DataFile, block: Block) -> list[tuple[Tag, int] | None]:
    """Where each row of `child_treatment` says if it is a percent. None for a row not in use."""
    if block.tag == str(Tag.CHILD_TREATMENT):
        return [(Tag.CHILD_TREATMENT_IS_PERCENT, row) for row in range(5)]
    cotrimoxazole = (Tag.OLD_COTRIMOXAZOLE_IS_PERCENT, 0)
    if _has_child_ages(block) and file.value(Tag.OLD_CHILD_ART_IS_BY_AGE, absent=0) == 1:
        by_age = [(Tag.OLD_CHILD_ART_BY_AGE_IS_PERCENT, row) for row in range(3)]
        return [cotrimoxazole, None, *by_age]
    return [cotrimoxazole, (Tag.OLD_CHILD_ART_IS_PERCENT, 0), None, None, None]


def _has_child_ages(block: Block) -> bool:
    return block.tag != f"<{Tag.CHILD_TREATMENT.value[-1]}>"


def child_treatment(file: DataFile, block: Block) -> tuple[Array, Array, Array]:
    """Five rows of values and of percent flags (cotrimoxazole, ART, ART by age); years by age."""
    values, flags = np.zeros((2, 5, len(file.years)))
    count = 5 if _has_child_ages(block) else 2
    values[:count] = block.by_year(count)
    places = child_flags(file, block)
    for index, place in enumerate(places[:3]):
        if place is not None:
            flags[index] = file.block(place[0]).by_year([place[1]])
    flags[3:] = flags[2]  # A year has one unit for all ages.
    if all(places):
        return values, flags, values[1] == layout.NOT_USED
    return values, flags, np.full(len(file.years), places[1] is None)


def orphans(file: DataFile, method: Array) -> Found:
    """`method` is the default for the file's country."""
    method = method.copy()
    method[1] = file.value(Tag.EPIDEMIC_IS_CONCENTRATED, absent=0) == 1
    yield "orphan_method", str(Tag.EPIDEMIC_IS_CONCENTRATED), method
    if groups := file.find(Tag.RISK_GROUPS):
        yield "orphan_risk_groups", groups.tag, groups.values(2, 4).T
