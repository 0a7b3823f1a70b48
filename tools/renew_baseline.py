"""Save today's results as the baseline that tests hold the engines to.

Run it only for a change that is meant to move results, and say so in the commit.
"""

import json
from dataclasses import replace
from pathlib import Path

from estimation import api
from estimation.formats.sources import read_source
from tests.support import made_up_pjnz

BASELINE = Path(__file__).parent.parent / "tests" / "engine" / "baseline.json"


def figures() -> dict[str, float]:
    """Each indicator, added over the years, for the example and for a made-up file."""
    file = read_source(made_up_pjnz.pjnz(), "made-up", for_site=True)
    edited = file.with_tables({"incidence": 1.2 * file.tables["incidence"]})
    cases = {"example": api.example(), "spectrum": edited, "saved": replace(file, model="saved")}
    projected = {name: api.project(inputs) for name, inputs in cases.items()}
    return {
        f"{name} {each.id}": float(f"{results.series(each.id).sum():.11g}")
        for name, results in projected.items()
        for each in results.available()
    }


if __name__ == "__main__":
    BASELINE.write_text(json.dumps(figures(), indent=0) + "\n")
