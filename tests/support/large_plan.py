"""A made-up plan over as many districts as asked for."""

from dataclasses import replace

from estimation import api
from estimation.formats.areas.reader import read_boundaries
from tests.support.areas import areas_of, geojson


def with_many_areas(inputs, count, packages, in_a_region=30):
    """`count` areas in all, with boundaries. With `in_a_region` at 0 they are all districts."""
    regions = -(-count // (in_a_region + 1)) if in_a_region else 0
    names = [f"Area {n}" for n in range(count - regions)]
    children = api.project(inputs).series("population", age="0-17")[2025 - inputs.first_year]
    rows = (
        f"{name},{round(children / len(names) * (0.5 + n * 37 % 101 / 100))},{1 + n * 7 % 20}"
        + (f",Region {n % regions}" if regions else "")
        for n, name in enumerate(names)
    )
    head = "area,children,prevalence_percent" + ",region" * bool(regions)
    lines = tuple(
        api.Package(f"Package {n}", youngest=n % 9, targets={2020: 10 + n % 50}, per_child=5 + n)
        for n in range(packages)
    )
    return replace(
        inputs,
        areas=areas_of("\n".join([head, *rows])),
        boundaries=read_boundaries(geojson(names))[0],
        plan=api.Plan(lines, first_year=2026, last_year=2030, overheads=10),
    )
