import io
import re

import openpyxl
import pytest
from django.test import Client
from django.utils import translation

from estimation.engine.inputs.published import Series
from estimation.engine.text import Text, joined
from estimation.formats.standalone import examples
from estimation.views.menu import RESULT_PAGES, has_page
from orphansite.manual import TITLES
from tests.site.pages import Editor, address, csv_rows, inputs_of, results_of, table_on, words
from tools import messages


@pytest.fixture(autouse=True)
def english_afterwards():
    yield
    translation.deactivate()


@pytest.mark.parametrize(
    ("accepted", "first_page", "title", "marks"),
    [
        ("en-GB,en", "Create the account", "Orphans", ",."),
        ("es-ES,es", "Crear la cuenta", "Huérfanos", ".,"),
        ("es-MX,es", "Crear la cuenta", "Huérfanos", ",."),
        ("de,fr-SN;q=0.8", "Créer le compte", "Orphelins", "\xa0,"),
        ("pt-BR", "Criar a conta", "Órfãos", ".,"),
    ],
)
def test_the_browser_chooses_words_and_number_marks(request, accepted, first_page, title, marks):
    assert first_page in words(Client(headers={"Accept-Language": accepted}).get("/", follow=True))
    owner, projection = request.getfixturevalue("owner"), request.getfixturevalue("projection")
    response = owner.get(
        address(projection, "results/orphans/?decimals=1&from=1970"),
        headers={"Accept-Language": accepted},
    )
    assert f"<h1>{title}</h1>" in response.text
    figure = f"{results_of(projection).series('orphans_total')[0]:,.1f}"
    assert table_on(response)[1][1] == figure.translate(str.maketrans(",.", marks))
    assert response.context["figure"]["layout"]["separators"] == marks[::-1]


def test_a_chosen_language_beats_the_browsers_and_ids_stay(owner, projection):
    english = [
        csv_rows(owner.get(address(projection, rest)))[:50]
        for rest in ("?download=all", "inputs/adult_art/table.csv")
    ]
    owner.post("/language", {"language": "es"})
    assert "Huérfanos" in words(owner.get(address(projection), headers={"Accept-Language": "fr"}))
    assert [
        csv_rows(owner.get(address(projection, rest)))[:50]
        for rest in ("?download=all", "inputs/adult_art/table.csv")
    ] == english
    editor = Editor(owner, projection, "incidence")
    assert "140,5" in editor.do("save", c0_40="140,5")["words"]
    assert editor.do("save", c0_40="1,234")["saved"]
    assert inputs_of(projection).tables["incidence"][0, 40] == 1.234


@pytest.mark.parametrize("language", ["es", "fr", "pt"])
def test_no_english_sentence_is_left_on_a_page_or_in_a_workbook(owner, imported, create, language):
    sentences = [
        each.id
        for each in messages.read(language)
        if not each.pluralizable and len(each.id) > 25 and each.id != each.string
    ]
    owner.post("/language", {"language": language})
    with translation.override(language):
        shown = imported, create(examples.santos()), create(examples.workforce(2020))
    for projection in shown:
        paths = [f"results/{name}/" for name in RESULT_PAGES if has_page(projection, name)]
        texts = [
            words(owner.get(address(projection, path)))
            for path in (*paths, "inputs/", "settings/", "history/", "share/")
        ]
        book = openpyxl.load_workbook(
            io.BytesIO(owner.get(address(projection, "?download=xlsx")).content)
        )
        texts += [
            cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)
        ]
        everything = " ".join(texts)
        assert [each for each in sentences if each in everything] == []


def test_the_manuals_links_lead_somewhere(owner):
    pages = {f"/manual/{name}/": Client().get(f"/manual/{name}/").text for name in TITLES}
    for html in pages.values():
        for path, anchor in re.findall(r'href="([^"#]+)#?([^"]*)"', html.partition("<main")[2]):
            assert not anchor or f'id="{anchor}"' in pages[path], (path, anchor)
            assert path in pages
    assert 'lang="es"><h1>' in Client().get("/manual/", headers={"Accept-Language": "es"}).text


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "a: b; UNAIDS 2019 estimates (c: d.csv)"),
        ("fr", "a\xa0: b\xa0; les estimations 2019 de l\u2019ONUSIDA (c: d.csv)"),
    ],
)
def test_joined_words_take_the_readers_punctuation_and_source_names(language, expected):
    source = Series("UNAIDS 2019 estimates (c: d.csv)", ()).credit
    stored = joined([joined(["a", "b"], ": "), source], "; ").to_json()
    with translation.override(language):
        assert str(Text.from_json(stored)) == expected
