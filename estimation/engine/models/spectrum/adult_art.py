"""Adults on ART, a tenth of a year at a time: deaths, dropout, and meeting the target."""

from estimation.engine.arrays import Array
from estimation.engine.compiled import clip, ratio, step, total
from estimation.engine.models.spectrum.adults import STEP
from estimation.engine.models.spectrum.state import (
    EARLY,
    NUMBER,
    OFF_ART,
    RATE,
    SETTLED,
    SHARE,
    SHARES,
    STAGES,
    STEPS,
    WIDTH,
    AdultArt,
    Adults,
    Scratch,
    State,
    Trace,
)

When = tuple[int, int, int, bool]  # Year, sex, step, and whether the file counts at 1 July.
_MOVING_ON = 2 * STEP  # Each of the first two durations lasts half a year.
_ELIGIBLE, _AT_RISK = range(2)  # Rows of `work.by_stage`.
_ON_ART, _OVER = range(2)  # A trace's totals.


@step
def weigh_against(
    usual: Array, given: Adults, art: AdultArt, t: int, sex: int, now: State, work: Scratch
) -> None:
    """Orphansite's rule, so that more ART adds no deaths and less averts none.

    Where deaths off ART are scaled, the few untreated hardly die, and a patient would die faster
    than before starting. So patients beyond the baseline's number in a cell die at no more than
    the cell's untreated rate; and those who lack a place that they had there, at no less than the
    patients' rate. Here the first are given back the deaths that `progress_treated` will take.

    `usual` is the baseline's adults of this sex, at the start of the same step.
    """
    people = now.adults[sex]
    of_treated, of_untreated = work.treated_deaths, work.untreated_deaths
    lacking, harmed, beyond = work.sums[0], work.sums[1], work.sums[2]
    work.sums.fill(0.0)
    for stage in range(art.treated[t], STAGES):
        for duration in range(EARLY, SETTLED + 1):
            patients, had = people[duration, stage], usual[duration, stage]
            rate, trend = given.course.deaths[sex, duration, stage], _trend(given, t, duration)
            risk, spared = work.untreated_risk[stage], work.spared[duration - EARLY, stage]
            if_stopped = work.untreated_risk[_stage_after(art, duration, stage)]
            for age in range(WIDTH):
                own, extra = min(rate[age] * trend, 1.0), patients[age] - had[age]
                spared[age] = max(extra, 0.0) * max(own - risk[age], 0.0)
                beyond[age] += max(extra, 0.0)
                lacking[age] += max(-extra, 0.0)
                harmed[age] += max(-extra, 0.0) * max(own - if_stopped[age], 0.0)
    # Only as many lack a place as there are more untreated: the rest died, or were never infected.
    for age in range(WIDTH):
        displaced = left = 0.0
        for stage in range(STAGES):
            displaced += people[OFF_ART, stage, age] - usual[OFF_ART, stage, age]
            left += work.untreated[stage, age]
        lost = min(harmed[age] * clip(ratio(displaced, lacking[age])), left)
        of_untreated[age] += lost
        harmed[age] = 1 - ratio(lost, left)
    # Patients who only changed cell, as those of a cut do, are not beyond the baseline's.
    part = clip(ratio(total(beyond) - total(lacking), total(beyond)))
    for stage in range(STAGES):
        for age in range(WIDTH):
            work.untreated[stage, age] *= harmed[age]
        for duration in range(SETTLED if stage >= art.treated[t] else 0):
            spared = work.spared[duration, stage]
            for age in range(WIDTH):
                spared[age] *= part
                of_treated[age] -= spared[age]


@step
def _trend(given: Adults, t: int, duration: int) -> float:
    """Turns a yearly rate on ART into this year's risk in a step."""
    return STEP * given.death_trend[int(duration == SETTLED), t]


@step
def progress_treated(
    given: Adults, art: AdultArt, t: int, sex: int, now: State, work: Scratch
) -> float:
    """Patients die, move on to the next duration, or drop out into their stage off ART.

    Where CD4 counts recover, those who drop out after a year are one stage healthier.

    Returns
    -------
    Those still on ART. [people]
    """
    course, dropout = given.course, STEP * art.dropout[t]
    arriving, remaining, stopped = work.sums[0], work.sums[1], work.sums[2]
    work.sums.fill(0.0)
    for stage in range(art.treated[t], STAGES):
        for duration in range(EARLY, SETTLED + 1):
            trend, moving = _trend(given, t, duration), _MOVING_ON * (duration < SETTLED)
            for age in range(WIDTH):
                had = now.adults[sex, duration, stage, age]
                dead = had * min(course.deaths[sex, duration, stage, age] * trend, 1.0)
                other = min(had * STEP * course.excess_deaths[sex, 1, stage, age], had - dead)
                onward = min(had * moving, had - dead - other)
                left = had - dead - other - onward
                stopped[age] = min(had * dropout, left)
                left = left - stopped[age] + work.spared[duration - EARLY, stage, age]
                now.adults[sex, duration, stage, age] = left + arriving[age]
                remaining[age] += left + onward
                arriving[age] = onward
                work.treated_deaths[age] += dead
                work.excess_deaths[age] += other
            after = _stage_after(art, duration, stage)
            for age in range(WIDTH):
                work.untreated[after, age] += stopped[age]
    return total(remaining)


@step
def _stage_after(art: AdultArt, duration: int, stage: int) -> int:
    return stage - 1 if art.recovers and duration == SETTLED and stage > 0 else stage


@step
def meet_target(
    given: Adults,
    art: AdultArt,
    baseline: Trace,
    kept: Trace,
    when: When,
    treated: float,
    with_hiv: float,
    now: State,
    work: Scratch,
    places: Array,
) -> None:
    """Start as many as the target lacks, or take those over it off ART.

    Spectrum takes nobody off, so a file's own target does not. In a year that is not edited, as
    many stay over the target as did in the baseline.

    Parameters
    ----------
    treated : float
        From `progress_treated`. [people]
    with_hiv : float
        Last year's adults with HIV and this year's infections, whom a rate of starting is of.
    """
    t, sex, at, mid_year = when
    people, sums, spare = now.adults[sex], work.by_stage, work.sums[0]
    sums.fill(0.0)
    for stage in range(art.eligible[t], STAGES):
        untreated, rate = people[OFF_ART, stage], given.course.deaths[sex, OFF_ART, stage]
        for age in range(WIDTH):
            spare[age] = untreated[age] * rate[age]
        sums[_ELIGIBLE, stage], sums[_AT_RISK, stage] = total(untreated), total(spare)

    # Targets are for 31 December, which is the middle of a year that ends on 1 July.
    steps = at + 1 + (STEPS // 2 if mid_year else 0)
    year = t - int(mid_year) + int(steps >= STEPS and mid_year)
    part = (steps % STEPS if mid_year else steps) / STEPS
    need = treated + total(sums[_ELIGIBLE])
    if art.rule[sex, t] == RATE:
        target = treated + STEP * art.target[sex, t] * with_hiv
    else:
        target = _target(art, sex, year, part, treated, need, places)
    over = max(treated - target, 0.0)
    if t >= baseline.first_year:
        usual = baseline.adult_totals[t - baseline.first_year, sex, at]
        if not art.is_edited[sex, year - int(part == 0)]:
            over = max(over - usual[_OVER], 0.0)
        elif art.rule[sex, year] == NUMBER and part > 0:
            # Within the year it keeps to the baseline's path, so that equal numbers change nothing.
            ends = baseline.places[sex]
            straight = (1 - part) * ends[max(year - 1, 0)] + part * ends[year]
            target *= usual[_ON_ART] / straight if straight > 0 else 1.0
            over = max(treated - target, 0.0)
    if t >= art.binds_from and over > 0:
        treated -= _stop(art, t, over / treated, people, work) * treated
    elif target > treated:
        treated += _start(art, t, target - treated, people, work)
    if part == 0 or part == 1:
        places[sex, year - int(mid_year)] = treated
        places[SHARES + sex, year - int(mid_year)] = ratio(treated, need)
    if t >= kept.first_year:
        own = kept.adult_totals[t - kept.first_year, sex, at]
        own[_ON_ART], own[_OVER] = treated, max(treated - target, 0.0)


@step
def _target(
    art: AdultArt, sex: int, year: int, part: float, treated: float, need: float, places: Array
) -> float:
    """How many should be on ART, `part` of the way from the target of `year - 1` to that of `year`.

    A share is of `need`. After a share, a number starts from the number that the share gave. After
    a number, a share does the like, except where a file has that change: there Spectrum closes
    `step / time left` of the gap each step, which holds starts back for months. [people]
    """
    last = max(year - 1, 0)
    earlier, later = art.target[sex, last], art.target[sex, year]
    was, rule = art.rule[sex, last], art.rule[sex, year]
    if rule == NUMBER:
        if was == SHARE and part == 0:
            return earlier * need
        if was != NUMBER:
            earlier = places[sex, last] if part > 0 else treated
        return (1 - part) * earlier + part * later
    if rule == RATE:
        return treated
    if was == SHARE:
        return ((1 - part) * earlier + part * later) * need
    if not art.is_files_change[sex, year]:
        return ((1 - part) * places[SHARES + sex, last] + part * later) * need if part else treated
    return treated + (later * need - treated) * STEP / (1 - part + STEP)


@step
def _start(art: AdultArt, t: int, starts: float, people: Array, work: Scratch) -> float:
    """Stage `k` gets the share `(1 - w) E_k / E + w M_k / M` of `starts`. Returns how many start.

    `E` is the eligible, `M` their expected deaths and `w` the weight of mortality. A cell gives no
    more than it has, and what it cannot give is not made up elsewhere.
    """
    sums, weight, started = work.by_stage, art.mortality_weight, work.sums[0]
    eligible, at_risk = total(sums[_ELIGIBLE]), total(sums[_AT_RISK])
    started.fill(0.0)
    for stage in range(art.eligible[t], STAGES):
        own = (1 - weight) * ratio(sums[_ELIGIBLE, stage], eligible)
        own += weight * ratio(sums[_AT_RISK, stage], at_risk)
        each = min(ratio(starts * own, sums[_ELIGIBLE, stage]), 1.0)
        untreated, left, early = people[OFF_ART, stage], work.untreated[stage], people[EARLY, stage]
        for age in range(WIDTH):
            starting = min(each * untreated[age], left[age])
            left[age] -= starting
            early[age] += starting
            started[age] += starting
    return total(started)


@step
def _stop(art: AdultArt, t: int, leaving: float, people: Array, work: Scratch) -> float:
    """Take the share `leaving` of all patients off ART, as dropouts go. Returns that share."""
    for stage in range(art.treated[t], STAGES):
        for duration in range(EARLY, SETTLED + 1):
            patients = people[duration, stage]
            untreated = work.untreated[_stage_after(art, duration, stage)]
            for age in range(WIDTH):
                untreated[age] += patients[age] * leaving
                patients[age] *= 1 - leaving
    return leaving
