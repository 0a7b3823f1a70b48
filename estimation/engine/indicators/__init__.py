"""The registry of indicators. Charts, tables and downloads all read it."""

from estimation.engine.indicators import health, impacts, orphans
from estimation.engine.indicators.spec import Indicator
from estimation.engine.text import InputError, Text, _, nearest_first

GROUPS: tuple[tuple[Text, tuple[Indicator, ...]], ...] = (
    (_("Epidemic"), health.EPIDEMIC),
    (_("Orphans"), orphans.ORPHANS),
    (_("Treatment"), health.TREATMENT),
    (_("Mothers and infants"), health.MOTHERS),
    (_("Mortality"), health.MORTALITY),
    (_("TB and costs"), impacts.IMPACTS),
    (_("Orphan support"), impacts.SUPPORT),
)
INDICATORS: dict[str, Indicator] = {item.id: item for _label, group in GROUPS for item in group}


def indicator(indicator_id: str) -> Indicator:
    if indicator_id not in INDICATORS:
        problem = _('There is no indicator "{indicator}". The indicators are: {ids}.')
        ids = nearest_first(indicator_id, INDICATORS)
        raise InputError(problem.format(indicator=indicator_id, ids=ids))
    return INDICATORS[indicator_id]
