"""Children on ART, a year at a time: who starts, who dies, and who leaves."""

from estimation.engine.arrays import ADULT, Array
from estimation.engine.compiled import clip, ratio, step, total
from estimation.engine.models.spectrum.state import (
    CHILD_BAND,
    ROUTES,
    STAGES,
    STARTED,
    TREATED,
    ChildArt,
    Children,
    Scratch,
    State,
    Trace,
)

# Rows of `work.groups`, by age group. With one target for all ages, all are in the first.
_ON_ART, _UNMET, _DYING, _LAST_YEAR, _STARTING, _LEAVING, _EXTRA = range(7)
_WERE_STARTED, _WERE_TREATED, _STARTERS, _UNTREATED = range(4)  # A trace's cells.
# A trace's totals: the lagged target over the year's own, the share over it, those on ART, those
# who start, and from `_GROUPS` on each age group's share of the patients.
_LAG, _OVER, _PATIENTS, _STARTS, _GROUPS = range(5)


@step
def treat(
    given: Children,
    art: ChildArt,
    baseline: Trace,
    kept: Trace,
    t: int,
    covered: float,
    before: State,
    now: State,
    work: Scratch,
) -> float:
    """One year of ART, with `covered` of the children on cotrimoxazole.

    Returns
    -------
    The number that, as the year's target, gives the same patients. [people]
    """
    _count(given, art, t, before, now, work)
    places = _plan(art, baseline, kept, t, work)
    for sex in range(2):
        _treat_cells(given, art, baseline, kept, t, sex, covered, now, work)
    return places


@step
def _count(
    given: Children, art: ChildArt, t: int, before: State, now: State, work: Scratch
) -> None:
    sums, risk = work.groups, work.child_risk
    sums.fill(0.0)
    work.sums[0].fill(0.0)
    for stage in range(STAGES):
        for age in range(ADULT):
            group = age // CHILD_BAND if art.is_by_age[t] or art.is_split[t] else 0
            for later in range(2):
                trend = art.death_trend[later, age, t]
                risk[later, stage, age] = given.course.child_art_deaths[later, stage, age] * trend
            for sex in range(2):
                cells, had = now.children[sex, :, stage, age], before.children[sex, :, stage, age]
                sums[_ON_ART, group] += cells[STARTED] + cells[TREATED]
                sums[_DYING, group] += cells[STARTED] * risk[0, stage, age]
                sums[_DYING, group] += cells[TREATED] * risk[1, stage, age]
                sums[_LAST_YEAR, group] += had[STARTED] + had[TREATED]
                if work.may_start[stage, age]:
                    untreated = cells[0] + cells[1] + cells[2] + cells[3]
                    sums[_UNMET, group] += untreated
                    work.sums[0, age] += untreated


@step
def _plan(art: ChildArt, baseline: Trace, kept: Trace, t: int, work: Scratch) -> float:
    """Set how many start in each group, and the share who leave because places are lacking.

    With `L` the dropout and `D` the deaths expected on ART::

        starts = min(max(D + wanted - on ART x (1 - L), 0), unmet need + on ART x L)

    In Spectrum, `wanted` is the mean of this year's target and last year's, and nobody leaves. An
    edit counts in full in its own year, or by half at 1 July, keeping the baseline's own lag.
    """
    sums = work.groups
    groups, dropout = 3 if art.is_by_age[t] or art.is_split[t] else 1, art.dropout[t]
    has_baseline = t >= baseline.first_year
    usual = baseline.child_totals[t - baseline.first_year] if has_baseline else sums[_EXTRA]
    is_edited, reached = art.is_edited[t] or art.is_edited[t - 1], sums[_EXTRA]
    all_targets = all_wanted = all_starts = all_over = 0.0
    for group in range(groups):
        on_art, dying, unmet = sums[_ON_ART, group], sums[_DYING, group], sums[_UNMET, group]
        last_year, target = _targets(art, t, group, sums)
        if art.is_split[t] and has_baseline:
            part = _part_of(group, ratio(baseline.places[2, t], target), target, usual, sums)
            last_year, target = last_year * part, target * part
        wanted = (last_year + target) / 2 if art.lags else target
        if has_baseline and is_edited and not art.mid_year:
            wanted = target * usual[_LAG]
        elif has_baseline and is_edited and not art.is_by_age[t]:
            earlier, places = baseline.places[2, t - 1], baseline.places[2, t]
            if not art.is_edited[t - 1] or earlier <= 0:
                last_year, earlier = usual[_GROUPS + group] if art.is_split[t] else 1.0, 1.0
            wanted = (last_year / earlier * places + target) / 2 * usual[_LAG]
        staying = on_art * (1 - dropout) - dying
        starts = min(max(wanted - staying, 0.0), unmet + on_art * dropout) if wanted > 0 else 0.0
        leaving = ratio(max(staying - wanted, 0.0), staying)
        if has_baseline and not art.is_edited[t]:
            leaving = max(leaving - usual[_OVER], 0.0)
        ages = (group * CHILD_BAND, (group + 1) * CHILD_BAND if groups > 1 else ADULT)
        sums[_STARTING, group], starts = _share_out(art, t, starts, ages, work.sums[0])
        sums[_LEAVING, group] = leaving if t >= art.binds_from else 0.0
        reached[group] = max(staying * (1 - sums[_LEAVING, group]) + starts, 0.0)
        all_targets, all_wanted = all_targets + target, all_wanted + wanted
        all_starts, all_over = all_starts + starts, all_over + max(reached[group] - wanted, 0.0)
    lag = all_wanted / all_targets if all_targets > 0 and all_wanted > 0 else 1.0
    patients, places = total(sums[_ON_ART]), total(reached)
    if t >= kept.first_year:
        own = kept.child_totals[t - kept.first_year]
        own[_LAG], own[_OVER] = lag, ratio(all_over, places)
        own[_PATIENTS], own[_STARTS] = patients, all_starts
        for group in range(3):
            own[_GROUPS + group] = reached[group] / places if places > 0 else 1 / 3
    if has_baseline:  # Those who only take back a place that it had are not beyond the baseline.
        returning = max(usual[_PATIENTS] - patients, 0.0)
        sums[_EXTRA, 0] = 1 - clip(ratio(returning, max(all_starts - usual[_STARTS], returning)))
    return places / lag


@step
def _part_of(group: int, kept: float, target: float, usual: Array, sums: Array) -> float:
    """An age group's share of one target for all ages, of which the baseline has the share `kept`.

    That much is shared as the baseline's patients are, and the rest by the need that it leaves.
    """
    own = all_left = 0.0
    for each in range(3):
        need = sums[_ON_ART, each] + sums[_UNMET, each] - sums[_DYING, each]
        left = max(need - kept * target * usual[_LAG] * usual[_GROUPS + each], 0.0)
        own, all_left = own + left * (each == group), all_left + left
    kept = min(kept, 1.0) if all_left > 0 else 1.0
    return float(kept * usual[_GROUPS + group] + (1 - kept) * ratio(own, all_left))


@step
def _share_out(
    art: ChildArt, t: int, starts: float, ages: tuple[int, int], eligible: Array
) -> tuple[float, float]:
    """The multiple of each age's weight that starts, and how many then do. [ratio, people]

    An age gives no more than it has. Spectrum leaves it there; for a planner's own target, other
    ages make up for it.
    """
    factor = full = weights = 0.0
    for tries in range(ADULT):
        weights = full = 0.0
        for age in range(ages[0], ages[1]):
            is_full = factor * art.start_ages[age, t] >= 1
            full += eligible[age] * is_full
            weights += eligible[age] * art.start_ages[age, t] * (not is_full)
        if weights <= 0 or (tries > 0 and not art.is_own[t]):
            break
        factor = max(factor, (starts - full) / weights)
    return factor, full + factor * weights


@step
def _targets(art: ChildArt, t: int, group: int, sums: Array) -> tuple[float, float]:
    """Last year's target and this year's, for a group. A share is of this year's need. [people]"""
    # Spectrum adds those who die in the year. With no file, a share is of those alive at its end.
    dying = 1.0 if art.lags else -1.0
    all_need = total(sums[_ON_ART]) + total(sums[_UNMET]) + dying * total(sums[_DYING])
    need = sums[_ON_ART, group] + sums[_UNMET, group] + dying * sums[_DYING, group]
    row, need = (1 + group, need) if art.is_by_age[t] else (0, all_need)
    target = art.target[row, t] * (need if art.is_share[t] else 1.0)
    if art.is_by_age[t - 1] and not art.is_by_age[t]:
        last_year = art.target[1, t - 1] + art.target[2, t - 1] + art.target[3, t - 1]
    elif art.is_by_age[t] and not art.is_by_age[t - 1]:  # Shared as last year's patients were.
        last_year = art.target[0, t - 1] * ratio(sums[_LAST_YEAR, group], total(sums[_LAST_YEAR]))
        need = all_need + sums[_DYING, group]
    else:
        last_year = art.target[row, t - 1]
    return last_year * (need if art.is_share[t - 1] else 1.0), target


@step
def _treat_cells(
    given: Children,
    art: ChildArt,
    baseline: Trace,
    kept: Trace,
    t: int,
    sex: int,
    covered: float,
    now: State,
    work: Scratch,
) -> None:
    """Starters die at once at the first year's risk, and again in their next year.

    Against a baseline, the rule of `adult_art.weigh_against` holds, with the lowest route's risk as
    the untreated one. Starters have lived their year untreated already, so for them it is 0.
    """
    for cell in range(STAGES * ADULT):
        stage, age = cell // ADULT, cell % ADULT
        cells, effect = now.children[sex, :, stage, age], given.cotrimoxazole_effect
        group = age // CHILD_BAND if art.is_by_age[t] or art.is_split[t] else 0
        first = min(work.child_risk[0, stage, age] * (1 - effect[1] * covered), 1.0)
        later = min(work.child_risk[1, stage, age] * (1 - effect[2] * covered), 1.0)
        started, treated = cells[STARTED], cells[TREATED]
        untreated, starters = cells[0] + cells[1] + cells[2] + cells[3], 0.0
        if work.may_start[stage, age]:
            starters = untreated * min(work.groups[_STARTING, group] * art.start_ages[age, t], 1.0)
        if t >= kept.first_year:
            own = kept.children[t - kept.first_year, sex, :, stage, age]
            own[_WERE_STARTED], own[_WERE_TREATED] = started, treated
            own[_STARTERS], own[_UNTREATED] = starters, untreated - starters

        dead_starters, dead, lost = starters * first, started * first + treated * later, 0.0
        if t >= baseline.first_year:
            usual = baseline.children[t - baseline.first_year, sex, :, stage, age]
            risks = given.course.child_deaths[:, stage, age]
            lowest = min(risks[0], risks[1], risks[2], risks[3]) * (1 - effect[0] * covered)
            displaced = max(untreated - starters - usual[_UNTREATED], 0.0)
            for row, count, harm in (
                (_STARTERS, starters, first),
                (_WERE_STARTED, started, max(first - lowest, 0.0)),
                (_WERE_TREATED, treated, max(later - lowest, 0.0)),
            ):
                spared = max(count - usual[row], 0.0) * harm * work.groups[_EXTRA, 0]
                dead_starters -= spared if row == _STARTERS else 0.0
                dead -= 0.0 if row == _STARTERS else spared
                lacking = min(max(usual[row] - count, 0.0), displaced)
                displaced -= lacking
                lost += lacking * harm

        alive = started + treated - dead
        leaving = min((started + treated) * art.dropout[t], alive)
        leaving += (alive - leaving) * work.groups[_LEAVING, group]
        cells[STARTED], cells[TREATED] = starters - dead_starters, alive - leaving
        now.aids_deaths[sex, age] += dead_starters + dead + lost
        left = max(untreated - starters - lost, 0.0) + leaving
        for route in range(ROUTES):
            cells[route] = left * (cells[route] / untreated if untreated > 0 else 1 / ROUTES)
