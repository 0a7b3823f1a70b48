"""The engine's results, each with a `frame` for pandas."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from estimation.engine import results as engine_results
from estimation.engine.districts import allocation
from estimation.engine.standalone import death_registration as engine_registry
from estimation.engine.standalone import workforce as engine_workforce
from estimation.engine.uncertainty import ranges as engine_ranges

if TYPE_CHECKING:
    import pandas as pd


class Results(engine_results.Results):
    def frame(self, indicators: Iterable[str] | None = None) -> "pd.DataFrame":
        """The columns of `orphansite project`, for the indicators named or else for all."""
        return _frame(self.rows(indicators), engine_results.COLUMNS)


class Ranges(engine_ranges.Ranges):
    def frame(self) -> "pd.DataFrame":
        """The columns of `orphansite uncertainty`."""
        return _frame(self.rows(), engine_ranges.COLUMNS)


class Districts(allocation.Allocation):
    def frame(
        self, indicators: Iterable[str] | None = None, level: int | None = None
    ) -> "pd.DataFrame":
        """The columns of `orphansite districts`, for every area or for one level (1 is the top)."""
        return _frame(self.rows(indicators, level), allocation.COLUMNS)


class RegistryEstimate(engine_registry.RegistryEstimate):
    def frame(
        self, indicators: Iterable[str] = engine_registry.NEW, ages: Sequence[str] = ("0-14",)
    ) -> "pd.DataFrame":
        """The columns of `orphansite registry`."""
        return _frame(self.rows(indicators, ages), self.columns)


class WorkforceEstimate(engine_workforce.WorkforceEstimate):
    def frame(self) -> "pd.DataFrame":
        """The columns of `orphansite workforce`."""
        return _frame(self.rows(), self.columns)


def _frame(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd  # The web process never needs it, and is far smaller without.

    return pd.DataFrame(list(rows), columns=list(columns))


def with_frame(results: engine_results.Results) -> Results:
    return Results(**{field.name: vars(results)[field.name] for field in fields(results)})
