"""The way back from a scenario's tables to its baseline, as a container."""

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR
from estimation.engine.editing.interpolation import Shape
from estimation.engine.inputs.sources import Origin
from estimation.engine.scenarios.scenario import Scenario
from estimation.formats.storage.container import Container
from estimation.formats.storage.typed import from_json


def pack(origin: Origin) -> Container:
    description = {"scenario": origin.scenario, "filled": origin.filled, "others": origin.others}
    description["support_cut"] = origin.support_cut
    return Container("origin", description, dict(origin.replaced))


def unpack(container: Container) -> Origin:
    """The tables are checked when they are used, against the inputs that they belong to."""
    described = container.description
    scenario = from_json(described["scenario"], Scenario)
    scenario.require_valid(range(EARLIEST_YEAR, LATEST_YEAR + 1))
    Shape(scenario.shape)
    filled = from_json(described["filled"], tuple[int, ...])
    if not filled or any(v.ndim != 2 or not v.size for v in container.arrays.values()):
        raise ValueError("origin")
    cut = from_json(described.get("support_cut", []), tuple[tuple[int, float], ...])
    others = from_json(described["others"], int)
    return Origin(scenario.to_json(), container.arrays, filled, others, cut)
