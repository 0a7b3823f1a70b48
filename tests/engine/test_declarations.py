"""A model, a row or a quantity is one declaration, and the engine's version follows its code."""

import shutil
from dataclasses import replace
from importlib import metadata

import numpy as np
import pytest
from pytest import approx

from estimation import api
from estimation.engine import version
from estimation.engine.indicators.quantities import QUANTITIES
from estimation.engine.models.aim.run import run as run_aim
from estimation.engine.models.registry import MODELS, Model
from estimation.engine.text import verbatim
from orphansite.cli.main import main
from tests.formats.test_export import STORED


def run_with_half_the_incidence(inputs, keep_from, _baseline, response):
    halved = inputs.with_tables({"incidence": inputs.tables["incidence"] / 2})
    return run_aim(halved, keep_from, None, response)


HALF = Model(
    "half",
    verbatim("Half"),
    f"{__name__}:run_with_half_the_incidence",
    tables="aim",
    counts_care=True,
)


def test_a_fourth_model_is_one_declaration(monkeypatch, made_up_file, capsys):
    monkeypatch.setitem(MODELS, HALF.id, HALF)
    inputs = api.read(
        STORED / "from-file-v1.orphansite", "half", match_saved=False, match_orphans=False
    )
    halved = replace(inputs, model="aim").with_tables({"incidence": inputs.tables["incidence"] / 2})
    results = api.project(inputs)
    assert results.frame().equals(api.project(halved).frame())
    assert "Model: Half" in str(results.basis())
    assert "half" in api.agreement(inputs).series
    assert api.uncertainty(inputs, 3, indicators=["orphans_aids"]).percentiles.max() > 0
    assert api.explain(replace(inputs, model="aim"), inputs, "aids_deaths", 1990).parts["model"] < 0
    assert main(["project", str(made_up_file), "--model", "half", "--indicator", "births"]) == 0
    assert "Model: Half" in capsys.readouterr().err


@pytest.mark.parametrize("model", MODELS)
def test_every_array_of_results_is_a_declared_quantity(made_up_file, model):
    results = api.project(api.read(made_up_file, model))
    held = [*results.other, *results.epidemic.extras, *(f"orphans_{k}" for k in results.orphans)]
    named = {name for each in api.INDICATORS.values() for name in each.quantities}
    assert {*held, *named} <= QUANTITIES.keys()
    for name in held:
        assert results.quantity(name).ndim == QUANTITIES[name].axes.value, name


def test_a_table_changed_in_place_acts_as_any_edit_does(made_up_file):
    inputs = api.read(made_up_file, match_saved=True, match_orphans=True)
    before = api.project(inputs).series("orphans_aids")
    edited = inputs.with_tables({"incidence": inputs.tables["incidence"] * 0.5})
    expected = api.project(edited).series("orphans_aids")
    edited.tables["fertility"] *= 2  # It shares nothing with the inputs that it was made from.
    inputs.tables["incidence"] *= 0.5
    assert api.project(inputs).series("orphans_aids") == approx(expected)
    assert expected[-1] < 0.9 * before[-1]


def test_both_ways_to_lengthen_a_country_take_the_uns_demography():
    malawi = api.from_country("MWI", 1970, 2030)
    for longer in (api.with_last_year(malawi, 2060), malawi.with_last_year(2060)):
        assert api.project(longer).series("population")[-1] == approx(43.5e6, rel=0.002)


def test_an_exported_estimate_opens_with_another_last_year():
    whole = api.read(STORED / "registry-v1.orphansite")
    shorter = api.read(STORED / "registry-v1.orphansite", last_year=1998)
    assert api.estimate(shorter).series("orphans_new_aids") == approx(
        api.estimate(whole).series("orphans_new_aids")[:4]
    )
    assert np.isnan(whole.with_last_year(2003).tables["women"][:, -2:]).all()


def test_what_the_api_returns_is_exported():
    assert {"Agreement", "Explanation"} <= set(api.__all__)


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("Standard deviations: 0.1", "Standard deviations, 0.1", True),
        ('"""Input table:', '# A comment.\n"""The input table:', True),
        ("_OTHERS = [2024", "_OTHERS = [2025", False),
    ],
)
def test_the_engines_version_follows_its_code_and_not_its_words(tmp_path, old, new, is_same):
    source = version.ENGINE / "inputs" / "tables" / "uncertainty.py"
    changed = shutil.copy(source, tmp_path / source.name)
    assert old in source.read_text()
    changed.write_text(source.read_text().replace(old, new))
    assert (version.code_hash([changed]) == version.code_hash([source])) == is_same
    assert source not in version.compiled_sources()


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_another_compiler_gets_another_cache(monkeypatch, library):
    usual, installed = version.cache_folder(), metadata.version
    monkeypatch.setattr(
        metadata, "version", lambda name: "0" if name == library else installed(name)
    )
    monkeypatch.setattr(version, "_compiled_hash", version._compiled_hash.__wrapped__)
    assert version.cache_folder() != usual
    assert {"arrays.py", "cohorts.py", "state.py"} <= {p.name for p in version.compiled_sources()}
