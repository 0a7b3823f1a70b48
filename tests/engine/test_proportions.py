import numpy as np
import pytest

from estimation import api
from estimation.engine.inputs.checks import check_inputs
from estimation.engine.inputs.tables import TABLES

WITH_PERCENTS = [
    key
    for key, spec in TABLES.items()
    if "aim" in spec.models and any(row.unit.is_percent for row in spec.rows)
]


@pytest.fixture(scope="module")
def flagged(example):
    epidemic = api.project(example).epidemic
    return lambda inputs: {
        notice.table
        for notice in check_inputs(inputs, epidemic, epidemic)
        if "looks like a proportion" in str(notice)
    }


def test_the_usual_values_are_not_flagged(example, flagged):
    assert flagged(example) == set()


@pytest.mark.parametrize("key", WITH_PERCENTS)
def test_every_percent_typed_as_a_proportion_is_flagged(example, flagged, key):
    values = example.tables[key].copy()
    rows = [index for index, row in enumerate(TABLES[key].rows) if row.unit.is_percent]
    if np.nansum(values[rows]):
        values[rows] /= 100
    else:
        values[[rival for row in rows for rival in TABLES[key].rivals.get(row, ())]] = np.nan
        values[rows] = 0.1
    assert flagged(example.with_tables({key: values})) == {key}
