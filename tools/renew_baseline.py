"""Save today's results as the baseline that tests hold the engines to.

    python -m tools.renew_baseline [CASE...]

Run it only for a change that is meant to move results, name the cases that it is meant to move,
and say so in the commit. The file has a line for each indicator, so its diff shows what moved.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from estimation import api
from estimation.formats.sources import read_source
from tests.support import made_up_pjnz

BASELINE = Path(__file__).parent.parent / "tests" / "engine" / "baseline.json"
Figures = dict[str, list[float | None]]  # By "CASE INDICATOR": one a year, or None for no figure.


def _file() -> api.Inputs:
    return read_source(made_up_pjnz.pjnz(), "made-up")


def _edited_file() -> api.Inputs:
    file = _file()
    return file.with_tables({"incidence": 1.2 * file.tables["incidence"]})


def _untreated(key: str, years: list[int], *rows: list[float]) -> api.Inputs:
    """A made-up epidemic with no treatment, and a table typed in from the first of `years`."""
    inputs = api.from_country("ZMB", 1970, 2000)
    inputs = inputs.with_tables({"incidence": np.interp(inputs.years, [1979, 1992], [0, 1.5])})
    typed = [np.interp(inputs.years, years, row, left=np.nan) for row in rows]
    return inputs.with_tables({key: typed})


CASES = {
    "example": api.example,
    "spectrum": _edited_file,
    "saved": lambda: replace(_file(), model="saved"),
    "prevalence": lambda: _untreated("prevalence", [1985, 1993, 2000], [1.5, 10, 13]),
    "life_expectancy": lambda: _untreated("life_expectancy", [1990, 2000], [48, 60], [52, 66]),
}


def figures(case: str) -> Figures:
    """Each indicator, for both sexes and its usual ages, to nine significant figures."""
    results = api.project(CASES[case]())
    return {
        f"{case} {each.id}": [
            None if np.isnan(value) else float(f"{value:.9g}") for value in results.series(each.id)
        ]
        for each in results.available()
    }


def saved(case: str) -> Figures:
    held = json.loads(BASELINE.read_text())
    return {name: values for name, values in held.items() if name.split()[0] == case}


def renew(cases: list[str]) -> None:
    lines = [
        f"{json.dumps(name)}:{json.dumps(values, separators=(',', ':'))}".replace(".0,", ",")
        for case in CASES
        for name, values in (figures(case) if case in cases else saved(case)).items()
    ]
    BASELINE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"There is no case {', '.join(unknown)}. Choose from: {', '.join(CASES)}.")
    renew(sys.argv[1:] or list(CASES))
