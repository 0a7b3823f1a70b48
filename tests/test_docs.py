import re

from tests.support.shared import ROOT
from tools import registry_docs


def test_the_lists_of_inputs_and_indicators_are_current():
    for path, text in registry_docs.pages():
        assert path.read_text("utf-8") == text, "Run python -m tools.registry_docs"


def test_links_lead_to_files():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
