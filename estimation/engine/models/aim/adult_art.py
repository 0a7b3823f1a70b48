"""One year of adults' treatment. Equations are those of the manual named in `__init__.py`."""

from estimation.engine.arrays import ADULT, AGES, Array
from estimation.engine.compiled import clip, ratio, step
from estimation.engine.models.aim.baseline import (
    PATIENT_RISK,
    PATIENTS,
    STARTER_HARM,
    STARTERS,
    capped,
    harm_left,
)
from estimation.engine.models.aim.starting import DEATH, POOL, STARTS, WEIGHT, fill_gap
from estimation.engine.models.aim.state import (
    DISPLACED,
    DURATIONS,
    EARLY,
    FIRST_LINE,
    LATE,
    MIDDLE,
    OFF_ART,
    SECOND_LINE,
    Adults,
    Output,
)


@step
def continue_art(
    given: Adults, t: int, sex: int, people: Array, usual: Array, untreated_risk: float, out: Output
) -> None:
    """Deaths on each line, failure of the first, and moves to the second.

    Of those whom the first line fails, the share `(target - on the second line) / failures` moves
    to the second, and the rest die.

    Parameters
    ----------
    people : ndarray, shape (age, state)
        One sex, changed in place. [people]
    usual : ndarray
        The baseline's figures for this year and sex, or this run's own: see `baseline`.
    out : Output
        Gets `second_line_need`, and the deaths. [people]

    References
    ----------
    Stover (2009), AIM manual, chapter 9, eq. 8-15 and 20-22. Eq. 8 prints survival where death is
    meant.
    """
    deaths, own = out.aids_deaths[t, sex], out.treated[t, sex]
    for age in range(ADULT, AGES):
        own[PATIENTS] += people[age, FIRST_LINE] + people[age, SECOND_LINE]
    usual_risk, dead = usual[PATIENT_RISK], deaths.sum()
    risk = capped(usual_risk, untreated_risk, own[PATIENTS], usual[PATIENTS])
    left = risk / usual_risk if usual_risk > 0 else 1.0
    first_death = left * given.art_death[t, 0, sex]
    second_death = left * given.art_death[t, 1, sex]
    failures = second = 0.0
    for age in range(ADULT, AGES):
        deaths[age] += people[age, FIRST_LINE] * first_death
        deaths[age] += people[age, SECOND_LINE] * second_death
        people[age, FIRST_LINE] *= 1 - first_death
        people[age, SECOND_LINE] *= 1 - second_death
        failures += people[age, FIRST_LINE] * given.failure[t]
        second += people[age, SECOND_LINE]
    out.second_line_need[t, sex] = second + failures
    target = given.second_line[t, sex, 0]
    if given.second_line[t, sex, 1]:
        target *= second + failures
    moving = clip(ratio(target - second, failures))
    for age in range(ADULT, AGES):
        failed = people[age, FIRST_LINE] * given.failure[t]
        people[age, FIRST_LINE] -= failed * (moving + (1 - moving) * left)
        people[age, SECOND_LINE] += failed * moving
        deaths[age] += failed * (1 - moving) * left
    own[PATIENT_RISK] = ratio(deaths.sum() - dead, own[PATIENTS])


@step
def stop_art(people: Array, stages: Array, leaving: float, restored: float) -> None:
    """Take a share of both lines off ART. Not in the manual, where nobody stops.

    Parameters
    ----------
    people : ndarray, shape (age, state)
    stages : ndarray, shape (age, 2)
        One sex, changed in place. [people]
    leaving : float
        The share who stop. [proportion]
    restored : float
        The share of those whose CD4 count was restored, and who become `DISPLACED`. The rest go
        to CD4 200-349. Dropouts all do: the defaults were fitted so. [proportion]
    """
    for age in range(ADULT, AGES):
        stopped = (people[age, FIRST_LINE] + people[age, SECOND_LINE]) * leaving
        people[age, FIRST_LINE] *= 1 - leaving
        people[age, SECOND_LINE] *= 1 - leaving
        people[age, DISPLACED] += stopped * restored
        people[age, OFF_ART] += stopped * (1 - restored)
        stages[age, 0] += stopped * restored
        stages[age, 1] += stopped * (1 - restored)


@step
def meet_target(
    given: Adults,
    t: int,
    sex: int,
    people: Array,
    stages: Array,
    restored: Array,
    starting: Array,
    usual: Array,
    out: Output,
) -> float:
    """Count need (eq. 16-18), and start (eq. 21-27) or stop ART to meet the year's target.

    Need is those on ART and those eligible: all below CD4 200, and as much of each healthier
    stage as lies under the threshold.

    Parameters
    ----------
    people : ndarray, shape (age, state)
    stages : ndarray, shape (age, 2)
        One sex, changed in place. [people]
    restored : ndarray, shape (sex,)
        The share on ART whose CD4 count is restored. Those who start lower it. [proportion]
    starting : ndarray, shape (4, 3)
        Room for `fill_gap` to work in.
    out : Output
        Gets `art_need`, and the first-year deaths of those who start. [people]

    Returns
    -------
    How many a target that is a number still lacks. [people]

    Notes
    -----
    The displaced are first in line for places that are added, and last for those that fall free.
    """
    middle_eligible = clip((given.threshold[t] - 200) / 150)
    early_eligible = clip((given.threshold[t] - 350) / 300)
    early = middle = late = displaced = on_art = last_year = 0.0
    for age in range(ADULT, AGES):
        treated = people[age, FIRST_LINE] + people[age, SECOND_LINE]
        eligible = stages[age, 0] * early_eligible + stages[age, 1] * middle_eligible
        out.art_need[t, sex, age] = treated + people[age, LATE] + eligible
        early += stages[age, 0]
        middle += stages[age, 1]
        late += people[age, LATE]
        displaced += people[age, DISPLACED]
        on_art += treated
        last_year += out.art[t - 1, sex, age]
    target, is_share = given.art[t, sex, 0], given.art[t, sex, 1] > 0
    if is_share:
        target *= on_art + late + middle * middle_eligible + early * early_eligible
    if target <= on_art:
        stop_art(people, stages, ratio(on_art - target, on_art), restored[sex])
        return 0.0

    late_death, other_death = given.start_death[t, 0], given.start_death[t, 1]
    early, waiting = max(0.0, early - displaced), displaced * (1 - other_death)
    returning = min(waiting, max(0.0, target - max(last_year, on_art)))
    starting[WEIGHT, 0], starting[WEIGHT, 1], starting[WEIGHT, 2] = given.priority, 1.0, 1.0
    starting[DEATH, 0] = late_death
    starting[DEATH, 1] = starting[DEATH, 2] = other_death
    starting[POOL, 0] = late
    starting[POOL, 1] = middle * middle_eligible
    starting[POOL, 2] = early * early_eligible
    gap = fill_gap(target - on_art - returning, starting)
    from_late = starting[STARTS, 0]
    from_middle = starting[STARTS, 1] * middle_eligible
    from_early = starting[STARTS, 2] * early_eligible
    from_displaced = clip(ratio(returning + gap, waiting))
    gap = max(0.0, gap + returning - waiting)
    if not is_share:  # A programme's count is a fact, even if it passes the rules of its day.
        starting[POOL, 0] = 0.0
        starting[POOL, 1] = middle * (1 - middle_eligible)
        starting[POOL, 2] = early * (1 - early_eligible)
        gap = fill_gap(gap, starting)
        from_middle = clip(from_middle + starting[STARTS, 1] * (1 - middle_eligible))
        from_early = clip(from_early + starting[STARTS, 2] * (1 - early_eligible))

    # Those whom `baseline` spares a death in their first year stay untreated.
    own, late_harm = out.treated[t, sex], max(late_death - given.late_death[sex], 0.0)
    harm = late * from_late * late_harm
    harm += (early * from_early + displaced * from_displaced + middle * from_middle) * other_death
    own[STARTERS] = target - on_art
    spared = 1 - harm_left(own, usual, harm)
    own[STARTER_HARM] = harm * (1 - spared)
    if spared > 0:
        late_harm = min(late_harm / (1 - given.late_death[sex]), late_death)  # They too may die.
        from_late *= (1 - late_death) / (1 - late_death + spared * late_harm)
        fewer = (1 - other_death) / (1 - other_death + spared * other_death)
        from_early, from_middle = from_early * fewer, from_middle * fewer
        from_displaced *= fewer
        late_death, other_death = late_death - spared * late_harm, other_death * (1 - spared)

    started = 0.0
    for age in range(ADULT, AGES):
        sickest = people[age, LATE] * from_late
        well = max(0.0, stages[age, 0] - people[age, DISPLACED]) * from_early
        well += people[age, DISPLACED] * from_displaced
        others = well + stages[age, 1] * from_middle
        out.aids_deaths[t, sex, age] += sickest * late_death + others * other_death
        surviving = sickest * (1 - late_death) + others * (1 - other_death)
        people[age, FIRST_LINE] += surviving
        started += surviving
        people[age, LATE] -= sickest
        people[age, DISPLACED] *= 1 - from_displaced
        stages[age, 0] = max(0.0, stages[age, 0] - well)
        stages[age, 1] *= 1 - from_middle
        for duration in range(DURATIONS):
            people[age, EARLY + duration] *= 1 - from_early
            people[age, MIDDLE + duration] *= 1 - from_middle
    restored[sex] *= ratio(on_art, on_art + started)
    return 0.0 if is_share else gap
