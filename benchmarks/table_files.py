"""Large and awkward table files, each read or refused within 5 s and 300 MB.

python -m benchmarks.table_files
"""

import io
import multiprocessing
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.memory import peak_mb
from estimation import api
from estimation.formats.spreadsheets.reader import Answers
from estimation.formats.spreadsheets.writer import write_ods, write_xlsx
from estimation.formats.table_files import with_table_file
from tests.support import shared

SMALL = [["year", "percent"], [2020, 0.5], [2021, 0.25]]


def _extended(data: bytes, part: str, before: str, pieces: Iterable[str]) -> bytes:
    """A workbook with more XML in one of its parts."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            content = old.read(name).decode()
            if name == part:
                content = content.replace(before, "".join(pieces) + before)
            new.writestr(name, content)
    return buffer.getvalue()


def xlsx_with(rows: Iterable[str]) -> bytes:
    return _extended(write_xlsx(SMALL, "a"), "xl/worksheets/sheet1.xml", "</sheetData>", rows)


def ods_with(row: str) -> bytes:
    return _extended(write_ods(SMALL, "a"), "content.xml", "</table:table>", [row])


def _csv(header: str, lines: Iterable[str]) -> bytes:
    return "\n".join([header, *lines]).encode()


def _full_rows() -> Iterator[str]:
    for row in range(4, 49_000):
        cells = "".join(f'<c r="{at}{row}"><v>{row}.5</v></c>' for at in "ABCDEFGHIJKLMNOPQRST")
        yield f'<row r="{row}">{cells}</row>'


def _empty_rows(columns: str) -> Iterator[str]:
    for row in range(4, 1_048_577):
        cells = "".join(f'<c r="{at}{row}" s="1"/>' for at in columns)
        yield f'<row r="{row}" s="1" customFormat="1">{cells}</row>'


_ODS_ROW = "<table:table-row{}>{}</table:table-row>".format
_ODS_FIGURE = '<table:table-cell office:value-type="float" office:value="1"{}/>'.format
FILES: dict[str, Callable[[], bytes]] = {
    "CSV, 999,000 cells in 2 columns": lambda: _csv(
        "year,percent", (f"{n},{n / 7:.2f}" for n in range(499_499))
    ),
    "CSV, 999,000 cells in 999 columns": lambda: _csv(
        "year,percent" + ",x" * 997, (f"{1000 + n}" + ",0.5" * 998 for n in range(999))
    ),
    "CSV, 999,000 cells of 1,665 places": lambda: _csv(
        "country,indicator,year,value",
        (
            f"{f'Place {n // 150}' if n > 149 else 'Malawi'},incidence,{1950 + n % 150},0.{n}"
            for n in range(249_749)
        ),
    ),
    "CSV, 39,000 indicators": lambda: _csv(
        "indicator,2020,2021",
        (f"Cases of disease number x{n} (per 1000),1,2" for n in range(39_000)),
    ),
    "CSV, 999,000 different words": lambda: _csv(
        "year" + ",x" * 998, (",".join(f"w{n}x{at}" for at in range(999)) for n in range(999))
    ),
    "CSV, 999,000 cells in one column": lambda: _csv("year", map(str, range(998_999))),
    "xlsx, 980,000 cells": lambda: xlsx_with(_full_rows()),
    "xlsx, row 2,000,000,000": lambda: xlsx_with(
        ['<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>']
    ),
    "xlsx, a million formatted empty rows": lambda: xlsx_with(_empty_rows("")),
    "xlsx, the same with formatted cells": lambda: xlsx_with(_empty_rows("AB")),
    "ods, an empty row of 5 million cells": lambda: ods_with(
        _ODS_ROW("", "<table:table-cell/>" * 5_000_000)
    ),
    "ods, an empty cell repeated 2 billion times": lambda: ods_with(
        _ODS_ROW("", '<table:table-cell table:number-columns-repeated="2000000000"/>')
    ),
    "ods, a figure repeated a billion times": lambda: ods_with(
        _ODS_ROW(
            ' table:number-rows-repeated="1000000"',
            _ODS_FIGURE(' table:number-columns-repeated="1000"'),
        )
    ),
    "ods, 99,000 cells": lambda: ods_with(_ODS_ROW("", _ODS_FIGURE("") * 99) * 1000),
}


def _write(name: str, path: Path) -> None:
    path.write_bytes(FILES[name]())


def _read(path: Path) -> str:
    inputs, data = api.from_country("MWI"), path.read_bytes()
    began, outcome = time.process_time(), "read"
    try:
        with_table_file(inputs, "incidence", data, "file", Answers())
    except api.InputError as error:
        outcome = f"refused: {str(error)[6:70]}"
    taken = time.process_time() - began
    return f"{len(data) / 1e6:6.2f} MB{taken:6.2f} s{peak_mb():6.0f} MB  {outcome}"


def _apart(work: Callable[[], object]) -> object:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()


def measure() -> None:
    """The file's size, CPU time, and the whole process's peak memory."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for name in FILES:
            _write(name, path)
            print(f"{name:<46}{_apart(partial(_read, path))}", flush=True)
    for path in sorted((shared.FOLDER / "published").glob("unaids-*.xlsx")):
        print(f"{path.name:<46}{_apart(partial(_read, path))}", flush=True)


if __name__ == "__main__":
    measure()
