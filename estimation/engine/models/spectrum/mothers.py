"""Births to women with HIV, and how many of those children are infected."""

from estimation.engine.arrays import ADULT, FEMALE, Array
from estimation.engine.compiled import ratio, step, total
from estimation.engine.models.spectrum.state import (
    BIRTHS,
    EARLY,
    FERTILE_AGES,
    HIV_BIRTHS,
    OFF_ART,
    OPTION_A,
    OPTION_B,
    PERIODS,
    REGIMENS,
    SETTLED,
    SETTLING,
    STAGES,
    Demography,
    Mothers,
    Scratch,
    State,
)

_LOW, _MIDDLE, _HIGH, _NEWLY_INFECTED = range(4)
_AT_BIRTH, _A_MONTH = range(2)
_PREGNANCY = 0.75  # years
_NEVIRAPINE, _DUAL = 2, 3


@step
def count_hiv_births(
    demography: Demography, given: Mothers, t: int, before: State, now: State, work: Scratch
) -> None:
    """The sum over ages of `m x fertility x f / (f p + 1 - p)`, less abortions. [births]

    `m` is the mean of last year's and this year's women with HIV, `f` their mean fertility against
    other women's, and `p` this year's prevalence. The first six months on ART count as untreated.
    """
    sums, had, has = work.sums, before.adults[FEMALE], now.adults[FEMALE]
    women, mean, untreated, treated = sums[0], sums[1], sums[2], sums[3]
    sums.fill(0.0)
    for stage in range(STAGES):
        for age in range(FERTILE_AGES):
            off = has[OFF_ART, stage, age] + has[EARLY, stage, age]
            on = has[SETTLING, stage, age] + has[SETTLED, stage, age]
            women[age] += off + on
            off = (off + had[OFF_ART, stage, age] + had[EARLY, stage, age]) / 2
            on = (on + had[SETTLING, stage, age] + had[SETTLED, stage, age]) / 2
            mean[age] += off + on
            untreated[age] += off * given.stage_ratio[stage]
            treated[age] += on
    births = 0.0
    for age in range(FERTILE_AGES):
        weighted = untreated[age] * given.untreated_ratio[age // 5, t]
        weighted += treated[age] * given.treated_ratio[age // 5]
        relative = ratio(weighted, mean[age])
        prevalence = min(ratio(women[age], now.population[FEMALE, ADULT + age]), 1.0)
        own = ratio(relative, relative * prevalence + 1 - prevalence)
        births += mean[age] * demography.fertility[age, t] * own
    ended = given.abortions[0, t] * (births if given.abortions[1, t] else 1.0)
    now.totals[HIV_BIRTHS] = max(births - ended, 0.0)


@step
def transmit(demography: Demography, given: Mothers, t: int, now: State, work: Scratch) -> None:
    """Fill `work.infants`: children infected at birth, and at each age while breastfed. [people]

    At birth the risk is `sum of c x its regimen's + (1 - sum of c) x the untreated`, for coverages
    `c`. Options A and B are meant for CD4 350 and over, and do worse if they cover more than those.
    Mothers who are infected while pregnant or breastfeeding add their own.
    """
    births, exposed, infected = now.totals[BIRTHS], now.totals[HIV_BIRTHS], work.infants
    covered, level = work.regimens, given.level[t]
    need = _cover(given, t, exposed, covered)
    stages = work.by_stage[0]
    for stage in range(STAGES):
        stages[stage] = total(now.adults[FEMALE, OFF_ART, stage, :FERTILE_AGES])
    low, middle = ratio(total(stages[4:]), total(stages)), ratio(total(stages[2:4]), total(stages))
    high = 1 - low - middle
    at_birth = a_month = 0.0
    for row, part in ((_LOW, low), (_MIDDLE, middle), (_HIGH, high)):
        at_birth += part * min(level * given.untreated_risk[row, _AT_BIRTH], 1.0)
        a_month += part * level * given.untreated_risk[row, _A_MONTH]

    risk = max(1 - total(covered), 0.0) * at_birth
    options = covered[OPTION_A] + covered[OPTION_B]
    for regimen in range(REGIMENS):
        own = covered[regimen] * min(level * given.treated_risk[regimen, _AT_BIRTH], 1.0)
        is_stretched = regimen <= OPTION_B and options > high > 0
        risk += own * (options / high if is_stretched else 1.0)
        covered[regimen] -= own
    risk = min(risk, 1.0)
    incidence = _mothers_incidence(demography, t, now)
    newly = _PREGNANCY * incidence * max(births - need, 0.0) * level
    infected.fill(0.0)
    infected[0] = ratio(newly * given.untreated_risk[_NEWLY_INFECTED, _AT_BIRTH], need) + risk
    fed = _breastfeed(given, t, risk, a_month, covered, infected)
    for route in range(len(infected)):
        infected[route] *= exposed
    newly = max(births - exposed, 0.0) * incidence / 6 * fed * level
    infected[1] += newly * given.untreated_risk[_NEWLY_INFECTED, _A_MONTH]


@step
def _cover(given: Mothers, t: int, exposed: float, covered: Array) -> float:
    """Fill in the share of mothers on each regimen at delivery. Returns the need. [people]"""
    served = 0.0
    for regimen in range(REGIMENS):
        served += given.regimens[regimen, t]
    need = max(exposed, served)
    reached = ratio(max(min(served + given.reallocated[t], need), 0.0), need)
    for regimen in range(REGIMENS):
        if given.are_percents[t]:
            covered[regimen] = given.regimens[regimen, t] / 100
        else:
            own = ratio(given.regimens[regimen, t], served)
            covered[regimen] = own * reached * given.retention[regimen, t]
    return need


@step
def _mothers_incidence(demography: Demography, t: int, now: State) -> float:
    """Women's infections over women without HIV, each weighted by fertility. [a year]"""
    infections = without_hiv = 0.0
    for age in range(FERTILE_AGES):
        weight, at = demography.fertility[age, t], ADULT + age
        infections += weight * now.infections[FEMALE, at]
        without_hiv += weight * (now.population[FEMALE, at] - now.hiv[FEMALE, at])
    return ratio(infections, without_hiv)


@step
def _breastfeed(
    given: Mothers, t: int, so_far: float, untreated_risk: float, covered: Array, infected: Array
) -> float:
    """Add each period of two months' infections to `infected`, as shares of the births with HIV.

    The first period counts a quarter. Before each later one, some mothers drop out. Options A and B
    are taken to protect in full.

    Returns
    -------
    The sum over periods of the share breastfed off ART.
    """
    fed = 0.0
    for period in range(PERIODS):
        off_art, on_art = given.breastfed[0, period, t], given.breastfed[1, period, t]
        months = 2.0 if period else 0.5
        for regimen in range(REGIMENS if period else 0):
            if regimen != _NEVIRAPINE and regimen != _DUAL:
                covered[regimen] *= max(1 - 2 * given.dropout[int(period >= 6), t], 0.0)
        untreated = max(1 - so_far - total(covered), 0.0)
        newly = untreated * min(months * untreated_risk * off_art, 1.0)
        for regimen in range(OPTION_B + 1, REGIMENS):
            risk = months * given.level[t] * given.treated_risk[regimen, _A_MONTH] * on_art
            own = covered[regimen] * min(risk, 1.0)
            covered[regimen] -= own
            newly += own
        infected[1 + period // 3 if period < 6 else 2 + period // 6] += newly
        so_far += newly
        fed += off_art
    return fed
