import re

from orphansite.manual import TITLES
from tests.support import shared
from tests.support.shared import ROOT
from tools import accuracy, registry_docs


def test_the_lists_of_inputs_and_indicators_are_current():
    for path, text in registry_docs.pages():
        assert path.read_text("utf-8") == text, "Run python -m tools.registry_docs"


def test_links_lead_to_files():
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_comparisons_with_spectrum_are_current():
    written = accuracy.page(shared.spectrum_file(shared.MALAWI).parent)
    assert (ROOT / "docs" / "accuracy.md").read_text("utf-8") == written, "Run tools.accuracy"


def test_the_manual_lists_every_page():
    assert {page.stem for page in ROOT.glob("docs/*.md")} == TITLES.keys() - {"glossary"}
