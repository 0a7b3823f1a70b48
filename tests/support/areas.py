"""Made-up areas and boundaries, and the real ones where they lie."""

import csv
import io
import json
import math
import zipfile
from dataclasses import replace

import shapefile

from estimation.formats.areas.reader import read_areas
from tests.support import shared

# Children are percents of the whole, so that the table suits any projection.
TABLE = """area,code,parent,children,prevalence_percent
North,N,,,
South,S,,,
Água Fria,N1,North,10,5
Hill,N2,North,30,10
Lake,S1,South,40,20
Port,S2,South,20,2.5
"""
NORTH = ("Chitipa", "Karonga", "Rumphi", "Mzimba", "Nkhata Bay", "Likoma")
NAMES = ("Água Fria", "Hill", "Lake", "Port")


def real(name):
    return shared._present(shared.FOLDER / "districts" / name)


def areas_of(text, covers=""):
    return replace(read_areas(text.encode()).areas, covers=covers)


def malawi(names=None, scale=1, column="children_0_17", year=""):
    """Its districts' real figures, as a planner's table."""
    with real("malawi-districts.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if not names or row["area_name"] in names]
    lines = (
        f"{row['area_name']},{year},{float(row[column]) * scale:.4f},{row['prevalence_15_49']}"
        for row in rows
    )
    return "\n".join(["area,year,children,prevalence_percent", *lines])


def square(place, points=4):
    """A clockwise ring on a grid of 60 columns, with a ragged edge if it has many points."""
    x, y = 30 + place % 60 / 5, -10 - place // 60 / 5
    turns = [-2 * math.pi * (step + 0.5) / points for step in range(points)]
    reach = [
        (0.098 - 0.012 * math.sin(9 * turn + place) ** 2 * math.sin(31 * turn) ** 2)
        / max(abs(math.cos(turn)), abs(math.sin(turn)))
        for turn in turns
    ]
    ring = [[x + r * math.cos(t), y + r * math.sin(t)] for t, r in zip(turns, reach, strict=True)]
    return [*ring, ring[0]]


def feature(properties, ring):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(names=NAMES, more=(), points=4):
    features = [feature({"NAME_2": name}, square(at, points)) for at, name in enumerate(names)]
    return json.dumps({"type": "FeatureCollection", "features": [*features, *more]}).encode()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def shapefile_parts(names=NAMES, encoding="utf-8"):
    parts = {kind: io.BytesIO() for kind in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NOME", "C")
        for place, name in enumerate(names):
            writer.poly([[[1e5 * x, 1e5 * y] for x, y in square(place)]])  # In metres.
            writer.record(name)
    return {f"maps/areas.{kind}": file.getvalue() for kind, file in parts.items()}
