"""Cut a list of areas to what can be read. Only a workbook keeps every row."""

from dataclasses import replace

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.indicators.series import Series
from estimation.engine.text import _, figure
from estimation.reports.document.blocks import Block, Table

# A list stays whole within both of the first two. A longer one keeps between the last two.
_MOST_ROWS, _MOST_FIGURES = 150, 2000
_FEWEST_KEPT, _MOST_KEPT = 10, 50
_OTHERS = _("The other {count} areas")
_NOTE = _("The first {count} of {all} areas are listed. This report's Excel workbook has them all.")


def _cut(series: Series, kept: int, is_added: bool) -> Series:
    def rows(values: Array) -> Array:
        others = values[..., kept:-1].sum(axis=-1, keepdims=True) * (1 if is_added else np.nan)
        return np.concatenate([values[..., :kept], others, values[..., -1:]], axis=-1)

    return replace(
        series,
        values=None if series.values is None else rows(series.values),
        bounds=None if series.bounds is None else rows(series.bounds),
    )


def abridged(block: Block) -> Block:
    """The areas that are left out share a row, so that the table still adds up."""
    if not isinstance(block, Table) or not block.is_list:
        return block
    report = block.report
    count, room = len(report.ticks) - 1, _MOST_FIGURES // len(report.series)
    kept = min(max(room // 10 * 10, _FEWEST_KEPT), _MOST_KEPT)
    if count <= max(min(room, _MOST_ROWS), kept + 1):
        return block
    others = str(_OTHERS.format(count=figure(count - kept)))
    note = _NOTE.format(count=figure(kept), all=figure(count))
    shorter = replace(
        report,
        ticks=[*report.ticks[:kept], others, report.ticks[-1]],
        series=[_cut(each, kept, at in block.totalled) for at, each in enumerate(report.series)],
    )
    return replace(block, report=shorter).noted(note)
