"""Orphansite's rule for a change in ART, so that more adds no deaths and less averts none.

In the manual's model the untreated die only once they are ill, and patients from their first year.
So patients beyond the baseline's number die at no more than the rate of the untreated; and those
who lack a place that they had there, at no less than the patients' rate.
"""

from estimation.engine.arrays import Array
from estimation.engine.compiled import clip, ratio, step

# What a run keeps of each year, for men, women and children.
PATIENTS, PATIENT_RISK, STARTERS, STARTER_HARM, UNTREATED = range(5)
KEPT = 5
CHILDREN = 2


@step
def capped(risk: float, untreated_risk: float, count: float, usual: float) -> float:
    """The mean risk of `count` people, of whom those beyond `usual` die as the untreated do."""
    return risk - max(risk - untreated_risk, 0.0) * ratio(max(count - usual, 0.0), count)


@step
def harm_left(own: Array, usual: Array, harm: float) -> float:
    """The share that stands of `harm`, the deaths that starting ART adds. [proportion]

    The baseline's stands, and that of those who only take back a place that it had.
    """
    returning = ratio(max(usual[PATIENTS] - own[PATIENTS], 0.0), own[STARTERS])
    is_more = own[STARTERS] > usual[STARTERS] and harm > 0
    return clip(usual[STARTER_HARM] / harm + returning) if is_more else 1.0


@step
def displaced_risk(own: Array, usual: Array, untreated_risk: float) -> float:
    """The share of the untreated who die because they lack the baseline's places. [proportion]

    `own` and `usual` are one group's figures of one year, in this run and in the baseline.
    """
    displaced = max(own[UNTREATED] - usual[UNTREATED], 0.0)
    stopped = min(max(usual[PATIENTS] - own[PATIENTS], 0.0), displaced)
    unharmed = min(max(usual[STARTER_HARM] - own[STARTER_HARM], 0.0), displaced)
    deaths = stopped * max(usual[PATIENT_RISK] - untreated_risk, 0.0)
    return clip(ratio(deaths + unharmed, own[UNTREATED]))
