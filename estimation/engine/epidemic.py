"""What every model returns. Nothing downstream knows which one ran."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, Array, share

BY_AGE = ("population", "hiv", "art", "infections", "aids_deaths")
BY_YEAR = ("births", "hiv_births")
CORE = BY_AGE + BY_YEAR


@dataclass(frozen=True, eq=False)
class Epidemic:
    """People by sex, single age (0..80+) and year, and births by year.

    Attributes
    ----------
    population, hiv, art : ndarray, shape (2, 81, years)
        Stocks at the end of each year: everyone, those with HIV, those on ART. [people]
    infections, aids_deaths : ndarray, shape (2, 81, years)
        Flows during each year. [people]
    births, hiv_births : ndarray, shape (years,)
        All births, and those to mothers with HIV. [births]
    extras : dict of ndarray
        What only some models give: `art_need` (2, 81, years), `second_line` and
        `second_line_need` (2, years), `cotrimoxazole_need`, `incidence`,
        `infections_at_birth` and `pmtct_infections_averted` (years,), and `excess_deaths`
        (2, 81, years), from other causes among people with HIV. `scaled_away_deaths`
        (2, 81, years) are AIDS deaths that did not happen: see `orphans.as_spectrum`.
    """

    population: Array
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    births: Array
    hiv_births: Array
    extras: dict[str, Array] = field(default_factory=dict)

    @property
    def year_count(self) -> int:
        return len(self.births)

    @property
    def prevalence(self) -> Array:
        """At 15-49, by year. [share]"""
        ages = np.s_[:, ADULT:END_OF_FERTILITY]
        return share(self.hiv[ages].sum((0, 1)), self.population[ages].sum((0, 1)))

    def core(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in CORE}

    def mapped(self, change: Callable[[Array], Array]) -> "Epidemic":
        return Epidemic(
            **{name: change(values) for name, values in self.core().items()},
            extras={name: change(values) for name, values in self.extras.items()},
        )

    def nested(self) -> "Epidemic":
        """Keep on ART <= with HIV <= population, by lowering the smaller."""
        hiv = np.minimum(self.hiv, self.population)
        return replace(self, hiv=hiv, art=np.minimum(self.art, hiv))
