"""What the results pages of both methods share."""

from collections.abc import Sequence
from typing import Any

from estimation.engine.text import Notice
from estimation.reports.overview import Headline
from estimation.views.common import cell_address
from estimation.views.results.page_request import PageRequest

_MOST_LISTED = 8


def overview_context(
    page_request: PageRequest, headlines: Sequence[Headline] = ()
) -> dict[str, Any]:
    def linked(notices: tuple[Notice, ...]) -> list[tuple[Notice, str]]:
        return [
            (notice, cell_address(page_request.projection, notice) if page_request.access else "")
            for notice in notices[:_MOST_LISTED]
        ]

    estimate = page_request.estimate
    return {
        "headlines": headlines,
        "problems": linked(estimate.problems),
        "warnings": linked(estimate.warnings),
    }
