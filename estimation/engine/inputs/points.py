"""The planner's own figures, which are drawn over the model's lines."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SurveyPoint:
    """A survey, census or registry figure for one indicator, in that indicator's unit."""

    indicator: str
    sex: str
    age: str
    year: int
    value: float
    source: str
