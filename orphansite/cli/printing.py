"""Rows go to standard output, and everything else to standard error."""

import csv
import sys
from collections.abc import Iterable, Sequence

from estimation import api
from estimation.engine.analysis.agreement import far_from_file
from estimation.engine.results import COLUMNS
from estimation.engine.text import Text, _, joined


def print_results(
    results: api.Results, indicators: list[str], remarks: list[object], first_year: int = 0
) -> None:
    wanted = indicators or [declared.id for declared in results.available()]
    if results.costs_are_illustrative and any(
        name.startswith(("cost_", "treatment_cost")) for name in wanted
    ):
        print(
            _("Costs are in {unit}.").format(unit=results.unit("treatment_cost")), file=sys.stderr
        )
    print_warnings([*remarks, *results.notices])
    print_rows(COLUMNS, (row for row in results.rows(wanted) if row[3] >= first_year))


def print_warnings(remarks: Iterable[object]) -> None:
    for remark in remarks:
        print(_("Warning: {warning}").format(warning=remark), file=sys.stderr)


def print_rows(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)


def against_file(inputs: api.Inputs) -> list[Text]:
    """What the site's Agreement page would show in bold."""
    far = far_from_file(inputs)
    return (
        [joined([far, _("To start from the file's figures, add --match-saved.")], " ")]
        if far
        else []
    )
