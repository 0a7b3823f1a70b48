"""Run the `spectrum` model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, FEMALE, Array, share
from estimation.engine.epidemic import BY_AGE, Epidemic
from estimation.engine.inputs import Inputs, rates
from estimation.engine.inputs.baselines import changes_art
from estimation.engine.inputs.tables import TABLES
from estimation.engine.models.drivers import Drivers, Response
from estimation.engine.models.model_run import ModelRun
from estimation.engine.models.spectrum import parameters
from estimation.engine.models.spectrum.state import (
    BIRTHS,
    SHARES,
    Demography,
    Output,
    Scratch,
    State,
    Trace,
)
from estimation.engine.models.spectrum.year import run_years
from estimation.engine.text import Notice, _


class _Kept(NamedTuple):
    state: State  # At the end of the year before the trace's first.
    trace: Trace
    out: Output


def run(
    inputs: Inputs, keep_from: int, baseline: ModelRun | None, response: Response | None
) -> ModelRun:
    """See `running.run_model`. The years before a baseline was kept are taken from it."""
    count, usual = len(inputs.years), baseline.inputs if baseline else inputs
    demography, drivers = parameters.demography(inputs), Drivers.of(inputs, response)
    course, child_art = parameters.course(inputs), parameters.child_art(inputs, usual)
    given = (
        *(demography, drivers, parameters.adults(inputs, course)),
        parameters.adult_art(inputs, usual, child_art.first_year),
        *(parameters.mothers(inputs), parameters.children(inputs, course), child_art),
    )
    start, state, out = 1, State.empty(), Output.empty(count)
    against = Trace.empty(count, out.places)
    if baseline is None:
        state.population[:] = out.population[..., 0] = inputs.tables["base_population"].T
        out.totals[BIRTHS, 0] = _first_births(state.population[FEMALE], demography)
    else:
        earlier: _Kept = baseline.kept
        start, state = earlier.trace.first_year, State.copy(earlier.state)
        for values, had in zip(out, earlier.out, strict=True):
            np.copyto(values, had)
        drivers.incidence[:start] = baseline.epidemic.extras["incidence"][:start]
        if changes_art(inputs, usual):
            against = earlier.trace
    trace, before, work = Trace.empty(keep_from, out.places), State.empty(), Scratch.empty()
    run_years(*given, against, trace, before, state, work, out, start, keep_from)
    kept = _Kept(State.copy(state), trace, out)
    if keep_from < count:
        run_years(*given, against, trace, before, state, work, out, keep_from, count)
    if inputs.mid_year:  # The last December comes after the projection ends.
        on_art = out.art[:, ADULT:, -1].sum(axis=1)
        out.places[:2, -1] = np.maximum(2 * on_art - out.places[:2, -2], 0)

    births, hiv_births, cotrimoxazole_need, at_birth = out.totals
    epidemic = Epidemic(
        **{name: getattr(out, name) for name in BY_AGE},
        births=births,
        hiv_births=hiv_births,
        extras={
            "art_need": out.art_need,
            "cotrimoxazole_need": cotrimoxazole_need,
            "infections_at_birth": at_birth,
            "excess_deaths": out.excess_deaths,
            "incidence": drivers.incidence,
            "scaled_away_deaths": out.scaled_away_deaths,
        },
    )
    return ModelRun(inputs, epidemic, out.places[:SHARES], tuple(_notices(inputs)), kept)


def _first_births(women: Array, demography: Demography) -> float:
    """The year before's women are found from those who are now a year older."""
    older = slice(ADULT + 1, END_OF_FERTILITY + 1)
    earlier = share(women[older], demography.survival[FEMALE, older, 0])
    return float((women[ADULT:END_OF_FERTILITY] + earlier) / 2 @ demography.fertility[:, 0])


def _notices(inputs: Inputs) -> Iterator[Notice]:
    tables = inputs.tables
    problem = _(
        "{series} does not add up to 100%, so it was scaled. All zeros mean the highest CD4 count."
    )
    for key in ("cd4_initial", "child_cd4_initial"):
        by_stage = tables[key] if key == "cd4_initial" else tables[key].T
        if np.abs(rates.stage_shares(by_stage) - by_stage / 100).max() > 1e-8:
            yield Notice(problem.format(series=TABLES[key].label), key)
    if not tables["cd4_deaths"].any():
        problem = _("{series} is all zeros, so treatment will seem to cost lives.")
        yield Notice(problem.format(series=TABLES["cd4_deaths"].label), "cd4_deaths")
