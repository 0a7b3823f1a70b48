"""Change cells of a `.DP` member, and leave every other byte as it was."""

import re

import numpy as np
from numpy.typing import ArrayLike

from estimation.engine.text import InputError, _
from estimation.formats.files import decoded
from estimation.formats.spectrum.blocks import FIRST_VALUE, Block, DataFile, Rows
from estimation.formats.spectrum.tags import Tag


class Editor:
    """`file` goes on showing the member as it came."""

    def __init__(self, data: bytes) -> None:
        if b"\0" in data[:200]:
            problem = _("Another program saved this file as UTF-16. Save it in Spectrum first.")
            raise InputError(problem)
        self.file = DataFile(decoded(data))
        self.is_changed = False
        self._lines = data.splitlines(keepends=True)
        self._delimiter = self.file.delimiter.encode()
        self._between_cells = re.compile(b'"[^"]*"|(' + re.escape(self._delimiter) + b")")
        survival = self.file.block(Tag.SURVIVAL).rows[0][FIRST_VALUE:]
        self._has_decimal_commas = any("," in cell for cell in survival)

    def put(
        self, where: Tag | Block, rows: Rows, values: ArrayLike, start: int = FIRST_VALUE
    ) -> None:
        """Write (row, cell) values from `start` on. NaN leaves a cell; so does an absent tag."""
        block = self.file.find(where) if isinstance(where, Tag) else where
        positions = list(range(rows) if isinstance(rows, int) else rows)
        if block is None or max(positions) >= len(block):
            return
        new = np.array(values, dtype=float, ndmin=2)
        old, lines = block.values(positions, new.shape[1], start), self.file.line_numbers(block)
        for position, now, before in zip(positions, new, old, strict=True):
            changed = np.flatnonzero(np.isfinite(now) & (now != before))
            if changed.size:
                self._write(lines[position], {start + int(at): now[at] for at in changed})

    def _write(self, number: int, values: dict[int, float]) -> None:
        line = self._lines[number].rstrip(b"\r\n")
        ends = [mark.start() for mark in self._between_cells.finditer(line) if mark[1]]
        cells = [line[a + 1 : b] for a, b in zip([-1, *ends], [*ends, len(line)], strict=True)]
        cells += [b""] * (max(values) + 1 - len(cells))
        for column, value in values.items():
            cells[column] = self._spelled(value)
        self._lines[number] = self._delimiter.join(cells) + self._lines[number][len(line) :]
        self.is_changed = True

    def _spelled(self, value: float) -> bytes:
        text = np.format_float_positional(value + 0.0, precision=15, fractional=False, trim="-")
        if self._has_decimal_commas and "." in text:
            text = text.replace(".", ",")
            text = f'"{text}"' if self.file.delimiter == "," else text
        return text.encode()

    def mark_to_be_recalculated(self) -> None:
        if self.file.find(Tag.RESULTS_ARE_CURRENT):
            return self.put(Tag.RESULTS_ARE_CURRENT, 1, 0)
        rows = (f"{Tag.RESULTS_ARE_CURRENT},,,", ",<Value>,,0", "<End>,,,")
        block = "".join(f"{row}\r\n" for row in rows).replace(",", self.file.delimiter)
        self._lines.append(b"\r\n" * (not self._lines[-1].endswith(b"\n")) + block.encode())
        return None

    def to_bytes(self) -> bytes:
        return b"".join(self._lines)
