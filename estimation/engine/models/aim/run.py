"""Run the `aim` model."""

import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, FEMALE, Array
from estimation.engine.epidemic import CORE, Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.baselines import changes_art
from estimation.engine.inputs.checks import about_years
from estimation.engine.models.aim import parameters
from estimation.engine.models.aim.state import (
    CAP_BOUND,
    CHILDREN_SHORT,
    MEN_SHORT,
    WOMEN_SHORT,
    Output,
    Scratch,
    State,
)
from estimation.engine.models.aim.year import run_years
from estimation.engine.models.drivers import Drivers, Response
from estimation.engine.models.model_run import ModelRun
from estimation.engine.text import Notice, _

_FEWEST_MISSING = 0.5  # people
_EXTRAS = (
    "art_need",
    "second_line",
    "second_line_need",
    "cotrimoxazole_need",
    "infections_at_birth",
    "pmtct_infections_averted",
)


def run(
    inputs: Inputs, keep_from: int, baseline: ModelRun | None, response: Response | None
) -> ModelRun:
    """See `running.run_model`. It is quick enough to run every year again."""
    demography, drivers = parameters.demography(inputs), Drivers.of(inputs, response)
    given = (parameters.adults(inputs), parameters.mothers(inputs), parameters.children(inputs))
    before, state = (State.without_hiv(inputs.tables["base_population"].T) for _each in range(2))
    out = Output.empty(len(inputs.years))
    out.population[0] = state.population
    out.births[0] = state.population[FEMALE, ADULT:END_OF_FERTILITY] @ demography.fertility[0]
    usual = baseline.kept if baseline and changes_art(inputs, baseline.inputs) else out.treated
    run_years(demography, drivers, *given, usual, before, state, Scratch.empty(), out)

    def years_last(name: str) -> Array:
        values = getattr(out, name)
        return np.ascontiguousarray(values.transpose(*range(1, values.ndim), 0))

    epidemic = Epidemic(
        **{name: years_last(name) for name in CORE},
        extras={"incidence": drivers.incidence} | {name: years_last(name) for name in _EXTRAS},
    )
    notices = tuple(_notices(inputs, out))
    return ModelRun(inputs, epidemic.nested(), years_last("places"), notices, out.treated)


def _notices(inputs: Inputs, out: Output) -> list[Notice]:
    capped = _(
        "Incidence in {years} would infect over 90% of some age group, so fewer people were "
        "infected than it asks for."
    )
    short = _("{series}: in {years} there are too few people with HIV to reach the number on ART.")
    lacking = out.trouble >= _FEWEST_MISSING
    return [
        *about_years(inputs, capped, out.trouble[:, CAP_BOUND] > 0, "incidence"),
        *about_years(inputs, short, lacking[:, MEN_SHORT], "adult_art", "male_number"),
        *about_years(inputs, short, lacking[:, WOMEN_SHORT], "adult_art", "female_number"),
        *about_years(inputs, short, lacking[:, CHILDREN_SHORT], "child_art", "number"),
    ]
