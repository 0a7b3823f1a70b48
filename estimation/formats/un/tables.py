"""The UN's tab-separated tables, as its R packages wpp2019 and wpp2024 publish them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from estimation.engine.arrays import AGE_GROUPS, AGES, EARLIEST_YEAR, Array, share
from estimation.engine.demography import beers, life_table, snapshots
from estimation.engine.demography.un_data import ALL_YEARS, UnData
from estimation.engine.text import InputError, _
from estimation.formats.files import Archive, base_name, decoded, is_zip, naming
from estimation.formats.un.countries import Country

CREDIT = _(
    "United Nations, Department of Economic and Social Affairs, Population Division: World "
    "Population Prospects, CC BY 3.0 IGO, from uploaded tables. The figures are interpolated and "
    "adapted: they are not official UN estimates, and the UN does not endorse them."
)
NEEDED = ("popM", "popF", "mxM", "mxF", "tfr", "percentASFR", "sexRatio")
_TIME = re.compile(r"(\d{4})(?:-(\d{4}))?")
_LOWEST_DEATH_RATE = 1e-8  # Rates are interpolated as logarithms.


@dataclass(frozen=True)
class _Table:
    name: str
    times: Array  # A period 1970-1975 stands at 1972.5.
    ages: list[int]
    values: Array  # (age, time)

    def yearly(self) -> Array:
        return self.values @ life_table.interpolation_weights(ALL_YEARS, self.times).T

    def followed_by(self, later: "_Table | None") -> "_Table":
        if later is None:
            return self
        if later.ages != self.ages:
            raise _mismatch(self, later)
        new = later.times > self.times[-1]
        values = np.concatenate([self.values, later.values[:, new]], axis=1)
        return _Table(self.name, np.concatenate([self.times, later.times[new]]), self.ages, values)


def read_un_tables(files: Mapping[str, bytes], place: Country) -> UnData:
    """`files` maps names such as `popM.txt` to their contents. A zip of them serves too."""
    contents = _by_stem(files)

    def find(stem: str) -> _Table | None:
        # The five-year-age files of 2024 end in 5.
        found = contents.get(stem.lower()) or contents.get(f"{stem.lower()}5")
        if found is None:
            return None
        with naming(found[0]):
            return _parsed(found[0], decoded(found[1]), place)

    tables = {stem: table for stem in NEEDED if (table := find(stem))}
    if missing := [f"{stem}.txt" for stem in NEEDED if stem not in tables]:
        raise InputError(
            _("These UN tables are missing: {names}.").format(names=", ".join(missing))
        )
    people = [tables[stem].followed_by(find(f"{stem}projMed")) for stem in ("popM", "popF")]
    deaths = [tables["mxM"], tables["mxF"]]
    for males, females in (people, deaths):
        if males.ages != females.ages or not np.array_equal(males.times, females.times):
            raise _mismatch(males, females)

    medium = tables["tfr"].followed_by(find("tfrprojMed")).yearly()[0]
    fertility = snapshots.variants(medium)
    for index, stem in ((0, "tfrprojLow"), (2, "tfrprojHigh")):
        if variant := find(stem):
            fertility[index] = tables["tfr"].followed_by(variant).yearly()[0]
    pattern = _fertility_pattern(tables["percentASFR"])
    # Tables of 31 December begin with 1949; those of 1 July with 1950.
    dates = people[0].times >= EARLIEST_YEAR
    last_date = int(people[0].times[-1])
    short = _("The UN's populations end in {year}, so there is no migration after it.")
    return UnData(
        population_years=people[0].times[dates],
        population=1000 * np.stack([_single_ages(table) for table in people], axis=1)[dates],
        mortality_years=deaths[0].times,
        death_rates=_abridged(deaths),
        total_fertility=fertility,
        fertility_pattern=share(pattern, pattern.sum(axis=0)),
        boys_per_girl=tables["sexRatio"].yearly()[0],
        mid_year=bool(dates.all()),
        snapshots=False,
        credit=CREDIT,
        cautions=(short.format(year=last_date),) if last_date < ALL_YEARS[-1] else (),
    )


def _by_stem(files: Mapping[str, bytes]) -> dict[str, tuple[str, bytes]]:
    unpacked: dict[str, bytes] = {}
    for name, data in files.items():
        if is_zip(data):
            with naming(name):
                archive = Archive(data)
                unpacked |= {member: archive.read(member) for member in archive.ending(".txt")}
        else:
            unpacked[name] = data
    return {
        PurePosixPath(base_name(name)).stem.lower(): (base_name(name), data)
        for name, data in unpacked.items()
    }


def _mismatch(first: _Table, second: _Table) -> InputError:
    problem = _("{first} and {second} do not have the same ages and years.")
    return InputError(problem.format(first=first.name, second=second.name))


def _cells(line: str) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split("\t")]


def _parsed(name: str, text: str, place: Country) -> _Table:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    header = [cell.lower() for cell in _cells(lines[0][1])] if lines else []
    times = {i: found for i, label in enumerate(header) if (found := _TIME.fullmatch(label))}
    if "country_code" not in header or not times:
        raise InputError(_('The first line needs "country_code" and years, separated by tabs.'))
    code_column = header.index("country_code")
    rows: dict[int, list[float]] = {}
    for number, line in lines[1:]:
        code = line.split("\t", code_column + 1)[code_column : code_column + 1]
        if [cell.strip(' "') for cell in code] != [str(place.code)]:
            continue
        cells = _cells(line) + [""] * len(header)
        age = re.match(r"\d+", cells[header.index("age")] if "age" in header else "0")
        if age is None or int(age[0]) in rows:
            raise InputError(_("Line {line} has no age, or repeats one.").format(line=number))
        rows[int(age[0])] = [_number(cells[i], number, header[i]) for i in times]
    if not rows:
        problem = _("There are no rows for {place} (code {code}).")
        raise InputError(problem.format(place=place.name, code=place.code))
    dates = np.array([(int(t[1]) + int(t[2] or t[1])) / 2 for t in times.values()])
    dates, order = np.unique(dates, return_index=True)
    return _Table(
        name, dates, sorted(rows), np.array([rows[age] for age in sorted(rows)])[:, order]
    )


def _number(cell: str, line: int, column: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = np.nan
    if not 0 <= value < np.inf:
        problem = _('Line {line}, {column}: "{cell}" is not a number of 0 or more.')
        raise InputError(problem.format(line=line, column=column, cell=cell[:40]))
    return value


def _odd_ages(table: _Table) -> InputError:
    problem = _("The ages must be single years or five-year groups, with none missing.")
    return InputError(problem).within(table.name)


def _single_ages(table: _Table) -> Array:
    """People as (date, age 0..80+)."""
    if table.ages[:AGES] == list(range(AGES)):
        return np.add.reduceat(table.values, np.arange(AGES)).T
    if table.ages[:AGE_GROUPS] == list(range(0, AGES, 5)):
        return beers.split_population(np.add.reduceat(table.values, np.arange(AGE_GROUPS)).T)
    raise _odd_ages(table)


def _abridged(by_sex: list[_Table]) -> Array:
    """Death rates as (date, sex, 22 groups)."""
    rates = np.maximum(np.stack([table.values.T for table in by_sex], axis=1), _LOWEST_DEATH_RATE)
    if by_sex[0].ages[:101] == list(range(101)):
        return life_table.group_rates(rates[..., :101])
    groups = life_table.GROUP_STARTS.tolist()
    if by_sex[0].ages[: len(groups)] == groups:
        return rates[..., : len(groups)]
    raise _odd_ages(by_sex[0])


def _fertility_pattern(table: _Table) -> Array:
    """Weights of 15-19 ... 45-49 by year. Younger and older mothers are folded inward."""
    groups = np.clip(np.array(table.ages) // 5 - 3, 0, 6)
    if len(set(groups.tolist())) < 7:
        raise _odd_ages(table)
    pattern = np.zeros((7, len(ALL_YEARS)))
    np.add.at(pattern, groups, table.yearly())
    return pattern
