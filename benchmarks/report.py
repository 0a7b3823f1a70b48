"""A report with Malawi's 28 districts and their map: python -m benchmarks.report"""

import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.measure import Yardstick, median_seconds, parser
from estimation import api
from estimation.formats.documents.writers import DOCUMENT_WRITERS
from tests.support import shared

if __name__ == "__main__":
    file = parser(__doc__).parse_args().file
    yardstick, folder = Yardstick(file), shared.FOLDER / "districts"
    inputs = api.read(file)
    inputs.tables["support_packages"][4] = 50
    inputs.tables["support_coverage"][:] = 30
    with tempfile.TemporaryDirectory() as scratch:
        for extension in DOCUMENT_WRITERS:
            work = partial(
                api.report,
                inputs,
                Path(scratch, f"report.{extension}"),
                folder / "malawi-districts.csv",
                boundaries=folder / "malawi-areas.geojson",
            )
            began = time.process_time()
            yardstick.report(f"Project, and write .{extension}", median_seconds(work, 3), "3 s")
            print(f"  in CPU time, a mean of {(time.process_time() - began) / 4:.2f} s")
