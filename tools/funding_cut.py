"""The figures of docs/scenarios.md: python -m tools.funding_cut FILE..."""

import sys
from dataclasses import replace
from pathlib import Path

from estimation import api
from estimation.engine.arrays import Array

CUT = api.Scenario("funding_cut", 2027, depths={"adult_art": 40}, permanent=True)


def harm(baseline: api.Inputs) -> list[Array]:
    """To 2030 and 2040: extra adult infections over the baseline's, and deaths for 100 on ART."""
    usual, cut = api.project(baseline), api.project(api.with_scenario(baseline, CUT))
    since, found = 2026 - baseline.first_year, []
    treated = usual.series("on_art", age="15+")[since - 1]
    for name in ("new_infections", "aids_deaths"):
        before, after = (
            each.series(name, age="15+")[since:].cumsum()[[4, 14]] for each in (usual, cut)
        )
        found.append((after - before) / (before if name == "new_infections" else treated / 100))
    return found


def main(files: list[str]) -> None:
    for file in files:
        baseline = api.read(file, last_year=2040)
        infectiousness = baseline.value("art_infectiousness", "ratio")
        for model in ("spectrum", "aim"):
            infections, deaths = harm(replace(baseline, model=model))
            figures = "{:.2f} / {:.2f} | {:.1f} / {:.1f}".format(*infections, *deaths)
            print(f"| {Path(file).stem}, {infectiousness:.3f} | `{model}` | {figures} |")


if __name__ == "__main__":
    main(sys.argv[1:])
