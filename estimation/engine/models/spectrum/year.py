"""The order of events within a year of the `spectrum` model."""

from estimation.engine.arrays import ADULT, AGES, Array
from estimation.engine.compiled import copy_into, kernel, step, total
from estimation.engine.models.drivers import Drivers
from estimation.engine.models.incidence import first_guess, is_found, next_guess
from estimation.engine.models.spectrum import adult_art, adults, child_art, children, population
from estimation.engine.models.spectrum.mothers import count_hiv_births, transmit
from estimation.engine.models.spectrum.state import (
    ADULT_AGES,
    CHILD_WIDTH,
    EARLY,
    FERTILE_AGES,
    OFF_ART,
    ROUTES,
    SETTLED,
    STAGES,
    STARTED,
    STEPS,
    TREATED,
    WIDTH,
    AdultArt,
    Adults,
    ChildArt,
    Children,
    Demography,
    Mothers,
    Output,
    Scratch,
    State,
    Trace,
)


@kernel
def run_years(
    demography: Demography,
    drivers: Drivers,
    adult: Adults,
    art: AdultArt,
    mothers: Mothers,
    child: Children,
    child_treatment: ChildArt,
    baseline: Trace,
    kept: Trace,
    before: State,
    now: State,
    work: Scratch,
    out: Output,
    start: int,
    stop: int,
) -> None:
    """Advance `now`, the state at the end of year `start - 1`, to the end of year `stop - 1`.

    `baseline` is read, and `kept` is written, each from its own first year.
    """
    for t in range(start, stop):
        copy_into(before.population, now.population)
        copy_into(before.hiv, now.hiv)
        copy_into(before.adults, now.adults)
        copy_into(before.children, now.children)
        incidence, tries = first_guess(drivers, t), 0
        while not tries or incidence != drivers.incidence[t]:
            drivers.incidence[t] = incidence
            population.grow_older(demography, t, t > art.first_year, before, now, work)
            population.give_birth(demography, t, before, now)

            for sex in range(2):
                infections = adults.yearly_infections(adult, t, sex, incidence, before)
                if infections > 0 or total(now.hiv[sex, ADULT:]) > 0:
                    when, places = (t, sex, demography.mid_year), out.places
                    _adult_year(
                        adult, art, baseline, kept, when, infections, before, now, work, places
                    )

            count_hiv_births(demography, mothers, t, before, now, work)
            transmit(demography, mothers, t, now, work)
            children.find_eligible(child, t, work)
            children.infect(demography, child, t, now, work.infants)
            covered = children.give_cotrimoxazole(child, t, before, now)
            children.progress_untreated(child, covered, now, work)
            if t >= child_treatment.first_year:
                out.places[2, t] = child_art.treat(
                    child, child_treatment, baseline, kept, t, covered, before, now, work
                )
            children.end_year(child, t, now)

            population.migrate_at_end(demography, t, now, work)
            if is_found(drivers, t):
                treated = _on_art_at_15_49(now.adults)
                incidence = next_guess(drivers, t, tries, now.population, now.hiv, treated)
            tries += 1
        _record(adult, art, t, before, now, work, out)


@step
def _adult_year(
    given: Adults,
    art: AdultArt,
    baseline: Trace,
    kept: Trace,
    when: tuple[int, int, bool],
    infections: float,
    before: State,
    now: State,
    work: Scratch,
    places: Array,
) -> None:
    """One sex's ten steps. `when` is the year, the sex, and whether the file counts at 1 July."""
    t, sex, mid_year = when
    has_art, with_hiv = t >= art.first_year, total(before.hiv[sex, ADULT:]) + infections
    scaled = art.treated[t] if has_art and given.scales_deaths else STAGES
    for age in range(ADULT_AGES):
        work.age_ratio[age] = given.age_ratio[sex, age, t]
    for at in range(STEPS):
        adults.infect(given.incidence_ages, sex, infections / STEPS, now, work)
        adults.progress_untreated(given.course, sex, scaled, now, work)
        if t >= kept.first_year:
            copy_into(kept.adults[t - kept.first_year, sex, at], now.adults[sex])
        if has_art:
            if t >= baseline.first_year:
                usual = baseline.adults[t - baseline.first_year, sex, at]
                adult_art.weigh_against(usual, given, art, t, sex, now, work)
            treated = adult_art.progress_treated(given, art, t, sex, now, work)
            moment = (t, sex, at, mid_year)
            adult_art.meet_target(
                given, art, baseline, kept, moment, treated, with_hiv, now, work, places
            )
        adults.end_step(given.course, sex, now, work)


@step
def _on_art_at_15_49(people: Array) -> float:
    found = 0.0
    for sex in range(2):
        for duration in range(EARLY, SETTLED + 1):
            for stage in range(STAGES):
                found += total(people[sex, duration, stage, :FERTILE_AGES])
    return found


@step
def _record(
    adult: Adults, art: AdultArt, t: int, before: State, now: State, work: Scratch, out: Output
) -> None:
    """Need is those on ART and those eligible.

    The deaths scaled away are those that the untreated, as the mean of each cohort at both ends of
    the year, would have had at their whole rate, less those that they had.
    """
    for at in range(len(now.totals)):
        out.totals[at, t] = now.totals[at]
    for sex in range(2):
        young, grown = now.children[sex], now.adults[sex]
        treated, eligible, unscaled = work.sums[0], work.sums[1], work.sums[2]
        work.sums.fill(0.0)
        for stage in range(STAGES):
            for age in range(CHILD_WIDTH):
                treated[age] += young[STARTED, stage, age] + young[TREATED, stage, age]
                for route in range(ROUTES):
                    eligible[age] += young[route, stage, age] * work.may_start[stage, age]
        _record_ages(t, sex, range(ADULT), now, work, out)
        work.sums.fill(0.0)
        for stage in range(STAGES):
            may_start, rate = stage >= art.eligible[t], adult.course.deaths[sex, OFF_ART, stage]
            for age in range(WIDTH):
                for duration in range(EARLY, SETTLED + 1):
                    treated[age] += grown[duration, stage, age]
                eligible[age] += may_start * grown[OFF_ART, stage, age]
            if adult.scales_deaths and t >= art.first_year:
                unscaled[0] += rate[0] * grown[OFF_ART, stage, 0] / 2
                for age in range(WIDTH - 1):
                    cohort = (
                        before.adults[sex, OFF_ART, stage, age] + grown[OFF_ART, stage, age + 1]
                    )
                    unscaled[age + 1] += rate[age + 1] * cohort / 2
        _record_ages(t, sex, range(ADULT, AGES), now, work, out)


@step
def _record_ages(t: int, sex: int, ages: range, now: State, work: Scratch, out: Output) -> None:
    """`work.sums` has the treated, the eligible and unscaled deaths, from the first of `ages`."""
    for at, age in enumerate(ages):
        hiv, treated = min(now.hiv[sex, age], now.population[sex, age]), work.sums[0, at]
        out.population[sex, age, t], out.hiv[sex, age, t] = now.population[sex, age], hiv
        out.art[sex, age, t] = min(treated, hiv)
        out.art_need[sex, age, t] = treated + work.sums[1, at]
        out.infections[sex, age, t] = now.infections[sex, age]
        out.aids_deaths[sex, age, t] = now.aids_deaths[sex, age]
        out.excess_deaths[sex, age, t] = now.excess_deaths[sex, age]
        spared = work.sums[2, at] - now.untreated_deaths[sex, age]
        out.scaled_away_deaths[sex, age, t] = max(spared, 0.0)
