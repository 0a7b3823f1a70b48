"""Call leapfrog, a year at a time where it cannot follow the inputs by itself."""

from functools import partial
from typing import Any

import leapfrog_py
import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, Array, share
from estimation.engine.prevalence import solve_incidence
from estimation.engine.spectrum.parameters import Parameters

Output = dict[str, Array]  # Years lie on the last axis.
State = dict[str, Any]
_CONFIGURATION = "Spectrum"


def run_leapfrog(given: Parameters, years: range, prevalence: Array) -> Output:
    """`prevalence` is the share wanted at 15-49, or NaN. `given` gets the incidence found."""
    is_share, target = given["art15plus_isperc"] > 0, given["art15plus_num"]
    to_number = np.zeros_like(is_share)
    to_number[:, 1:] = is_share[:, :-1] & ~is_share[:, 1:] & (target[:, 1:] > 0)
    special = np.flatnonzero((to_number.any(axis=0) | ~np.isnan(prevalence))[1:]) + 1
    plain = int(special[0]) if special.size else len(years)
    out: Output = leapfrog_py.run_model(given, _CONFIGURATION, years[:plain])
    if plain == len(years):
        return out

    stepper = _Stepper(given, leapfrog_py.get_time_slice(out, plain - 1))
    states = []
    for t in range(plain, len(years)):
        for sex in np.flatnonzero(to_number[:, t]):
            stepper.restate_as_number(int(sex), t)
        if np.isnan(prevalence[t]):
            stepper.step(t)
        else:
            solve_incidence(partial(stepper.prevalence_after, t), prevalence[t])
        stepper.before = stepper.after
        states.append(stepper.after)
    return {
        name: np.concatenate([early, np.stack([state[name] for state in states], axis=-1)], axis=-1)
        for name, early in out.items()
    }


class _Stepper:
    def __init__(self, given: Parameters, state: State) -> None:
        self.given, self.before, self.after = given, state, state

    def step(self, t: int) -> State:
        previous_year = self.given["projection_start_year"] + t - 1
        self.after = leapfrog_py.run_model_single_year(
            self.given, _CONFIGURATION, self.before, previous_year
        )
        return self.after

    def prevalence_after(self, t: int, incidence: float) -> float:
        self.given["incidinput"][t] = incidence
        state, ages = self.step(t), slice(ADULT, END_OF_FERTILITY)
        return float(share(state["p_hivpop"][ages].sum(), state["p_totpop"][ages].sum()))

    def restate_as_number(self, sex: int, t: int) -> None:
        """leapfrog starts nobody on ART when a number follows a percent.

        So the percents that year `t` looks back on are replaced by the numbers that they gave.
        """
        target, is_share = self.given["art15plus_num"][sex], self.given["art15plus_isperc"][sex]
        on_art = self.before["h_artpop"][..., sex].sum()
        if self.given["projection_period"] == "calendar":
            target[t - 1], is_share[t - 1] = on_art, 0
            return
        # States are at 1 July and targets at 31 December, halfway between two states.
        number = target[t]
        target[t], is_share[t] = target[t - 1], 1
        december = (on_art + self.step(t)["h_artpop"][..., sex].sum()) / 2
        target[t - 1 : t + 1], is_share[t - 1 : t + 1] = (december, number), 0
        if t >= 2:
            target[t - 2], is_share[t - 2] = max(2 * on_art - december, 0), 0
