"""The `saved` model: the results that Spectrum saved in a file, whatever has been edited."""

from collections.abc import Iterator

from estimation.engine.arrays import by_group, same, with_years
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.tables import TABLES
from estimation.engine.models.model_run import ModelRun
from estimation.engine.models.registry import reads
from estimation.engine.text import Notice, _


def run(inputs: Inputs, *_unused: object) -> ModelRun:
    assert inputs.file is not None
    epidemic = inputs.file.epidemic.mapped(lambda values: with_years(values, len(inputs.years)))
    return ModelRun(inputs, epidemic, by_group(epidemic.art), tuple(_ignored_edits(inputs)))


def _ignored_edits(inputs: Inputs) -> Iterator[Notice]:
    original = inputs.unedited().tables
    for key, spec in TABLES.items():
        is_edited = key in original and not same(inputs.tables[key], original[key])
        if is_edited and not reads(inputs.model, spec):
            problem = _("{series} was edited, but the file's saved results ignore edits.")
            yield Notice(problem.format(series=spec.label), key)
