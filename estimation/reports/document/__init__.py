"""The report that a planner puts together: an `Outline` and `ReportData` in, a `Document` out."""
