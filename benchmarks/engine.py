"""Warm projections, with orphans and every indicator: python -m benchmarks.engine"""

from dataclasses import replace
from functools import partial

from benchmarks.measure import Yardstick, median_seconds, parser
from estimation import api


def main() -> None:
    file = parser(__doc__).parse_args().file
    yardstick, inputs = Yardstick(file), api.read(file)
    for model in inputs.models:
        work = partial(api.project, replace(inputs, model=model))
        yardstick.report(f"api.project, {model}", median_seconds(work))
    yardstick.report("api.read", median_seconds(lambda: api.read(file), 5))
    yardstick.report("api.from_country", median_seconds(lambda: api.from_country("MWI"), 5))


if __name__ == "__main__":
    main()
