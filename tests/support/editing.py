from dataclasses import replace

import numpy as np

from estimation.engine.inputs.tables import TABLES
from estimation.engine.inputs.tables.cells import edited


def with_cells(inputs, key, row, by_year):
    """Type values into one row of a table, as its editor would."""
    spec = TABLES[key]
    cells = {(spec.row_index[row], year - inputs.first_year): v for year, v in by_year.items()}
    return inputs.with_tables({key: edited(spec, inputs.tables[key], cells)})


def with_adult_art(inputs, unit, by_year):
    for sex in ("male", "female"):
        inputs = with_cells(inputs, "adult_art", f"{sex}_{unit}", by_year)
    return inputs


def unmatched(inputs):
    return replace(inputs, match_saved=False, match_orphans=False)


def at(results, year, indicator, age="", sex="both"):
    return results.series(indicator, sex, age)[year - results.first_year]


ORPHANS_WITHIN = {
    "total": ("maternal", "paternal", "aids", "new"),
    "maternal": ("double", "new_maternal"),
    "paternal": ("double", "new_paternal"),
    "aids": ("maternal_aids", "paternal_aids", "double_aids", "new_aids"),
}


def assert_sound(results):
    epidemic = results.epidemic
    for name, values in {**epidemic.core(), **epidemic.extras, **results.orphans}.items():
        assert np.isfinite(values).all(), name
        assert values.min() >= -1e-9 * epidemic.population.max(), name
    assert (epidemic.art <= epidemic.hiv).all()
    assert (epidemic.hiv <= epidemic.population).all()
    for whole, parts in ORPHANS_WITHIN.items():
        for part in parts if results.orphans else ():
            excess = results.orphans[part] - results.orphans[whole]
            assert excess.max() <= 1e-9 * epidemic.population.max(), (part, whole)


def as_a_files_own(inputs, changes):
    """Edits are followed by our own rules; a file's own figures, as the published model does."""
    tables = {**inputs.tables, **changes}
    return replace(inputs, tables=tables, file=replace(inputs.file, tables=tables))
