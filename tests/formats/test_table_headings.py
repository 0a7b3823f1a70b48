"""Table files as planners have them: units, sexes, places and ages in headings and columns."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xlsxwriter
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.table_files import ods_with, xlsx_with
from estimation import api
from estimation.engine.inputs import Place
from estimation.engine.inputs.tables import TABLES, death_registration
from estimation.formats.spreadsheets.opening import read_sheets
from estimation.formats.spreadsheets.places import country_named
from estimation.formats.spreadsheets.published_numbers import published_number
from estimation.formats.spreadsheets.reader import Answers, read_table
from estimation.formats.spreadsheets.translations import in_every_language
from tests.support import shared
from tests.support.made_up_pjnz import zipped

SPECS, YEARS, MALAWI = TABLES | death_registration.TABLES, range(1970, 2031), Place("Malawi", 454)


def edits(key, data, place=MALAWI):
    data = data.encode() if isinstance(data, str) else data
    sheets = read_sheets(data) if isinstance(data, bytes) else data
    return read_table(sheets, SPECS[key], YEARS, Answers(), place)


def read(key, data, place=MALAWI):
    """The figures by "row column", and all that was said."""
    table, spec = edits(key, data, place), SPECS[key]
    columns = spec.column_items(YEARS)
    figures = {
        f"{spec.rows[row].id} {columns[column].id}": value
        for (row, column), value in table.edits.items()
        if not np.isnan(value)
    }
    return figures, " ".join(map(str, table.skipped))


@pytest.mark.parametrize(
    "text",
    [
        "Year,Incidence (per 1000 uninfected)\n2020,2.5",
        'Year,"HIV incidence per 1,000"\n2020,2.5',
        "Year,Incidence ‰\n2020,2.5",
        "Year,Incidence [‰]\n2020,2.5",
        "Year,Incidence (o/oo)\n2020,2.5",
        "Year,Incidence (per 10⁵)\n2020,250",
        "Year,Incidence (x 10⁻³)\n2020,2.5",
        "year,incidence_15_49_per_1000\n2020,2.5",
        "Year,Incidence/100k\n2020,250",
        "Year,Incidence (proportion)\n2020,0.0025",
        "Año;Incidencia (por 100.000 habitantes)\n2020;250",
        "Año;Tasa de incidencia x 1000\n2020;2,5",
        "Année;Incidence pour mille\n2020;2,5",
        "Année;Incidence (p. 100 000)\n2020;250",
        "Ano;Taxa de incidência por 100 mil\n2020;250",
        "Incidence per 1,000 adults\nyear,percent\n2020,2.5",
        "year,percent\n,per 1000\n2020,2.5",
        "year,value,unit\n2020,2.5,per thousand",
        "year,incidence\n2020,2.5\nNote: per 1000",
        ",2020\nIncidence (per 1000),2.5",
    ],
)
def test_a_unit_is_converted_with_a_note_wherever_it_stands(text):
    figures, said = read("incidence", text)
    assert figures == {"percent 2020": 0.25} and "were multiplied by" in said


@pytest.mark.parametrize(
    ("key", "text", "figures", "note"),
    [
        ("adult_art", "year,male_number ('000)\n2020,41.5", {"male_number 2020": 41_500}, "1,000"),
        ("adult_art", "Ano;Mulheres (milhões)\n2020;0,5", {"female_number 2020": 5e5}, "1,000,000"),
        ("adult_art", "Année,Hommes\n2020,45", {"male_percent 2020": 45}, "as percents"),
        (
            "adult_art",
            "year,sex,on ART\n2020,M,4.5 m\n,F,2000",
            {"male_number 2020": 4.5e6, "female_number 2020": 2000},
            "as numbers of people",
        ),
        ("child_art", "year,Boys,Girls\n2020,500,600", {"number 2020": 1100}, "added up"),
        (
            "incidence",
            "year,sex,incidence\n2020,Male,2\n2020,Both sexes,3",
            {"percent 2020": 3},
            '"sex: Male" in cell B2',
        ),
        ("incidence", "year,Incidence (urban)\n2020,2", {"percent 2020": 2}, "urban"),
        ("incidence", "year,Zambia,Malawi\n2020,2,1", {"percent 2020": 1}, "Zambia"),
        ("incidence", "country,2020\nZambia,2", {"percent 2020": 2}, 'are for "country: Zambia"'),
        ("incidence", "País;2020\nKenia;3\nMalaui;1,5", {"percent 2020": 1.5}, "2 places"),
        ("incidence", "iso,year,value\n894,2020,3\n454,2020,1", {"percent 2020": 1}, "2 places"),
        ("incidence", "year,percent\n1960,1\n2020,2", {"percent 2020": 2}, "1960 were passed"),
        ("incidence", "year,percent\n2019,...\n2020,2", {"percent 2020": 2}, "no figure for 2019"),
        ("prevalence", "year,percent\n1990,<0.1\n1991,...", {"percent 1990": 0.05}, "half"),
        ("prevalence", "Country,2010,2010_lower\nMalawi,2.4 ,2", {"percent 2010": 2.4}, "Bounds"),
        ("surveys", "Survey,HIV prevalence\n2015-16 DHS,8.8", {"percent 2015": 8.8}, "as 2015"),
        (
            "female_aids_deaths",
            "Faixa Etária;2010;Total\n20 a 29 anos;40;40\nTotal;40;40",
            {"20-24 2010": 20, "25-29 2010": 20},
            "split evenly",
        ),
        (
            "live_births",
            "Idade da mãe;2010\n10 a 14 anos;2\n50 a 54 anos;3\n55 a 59 anos;1\nIdade ignorada;500",
            {"under_15 2010": 2, "50+ 2010": 4, "unknown 2010": 500},
            "added up",
        ),
        (
            "census",
            "Edad;H;M\n0;1;2\n1-4;4;5\n80-84;3;3\n85 y más;1;2\n80 y más;4;5",
            {"0-4 male": 5, "0-4 female": 7, "80+ male": 4, "80+ female": 5},
            "added up",
        ),
    ],
)
def test_what_is_assumed_or_passed_over_is_said(key, text, figures, note):
    found, said = read(key, text)
    assert found == figures and note in said


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("incidence", "year,Incidence (women)\n2020,2", r"\(women\).* is not the sex"),
        ("incidence", "year,Incidence 15-24\n2020,2", "15-24.* outside the ages"),
        ("incidence", "year,Incidence (thousands)\n2020,2", "thousands.* cannot be turned"),
        ("incidence", "year,Incidence per month\n2020,2", "per month.* cannot be turned"),
        ("incidence", "year,Incidence per 1,000\n2020,0.2", "A comma splits this heading"),
        ("incidence", "year,Incidence per 1000\n2020,2%", "its heading gives another unit"),
        ("incidence", "year,Prevalence\n2020,2", '"Prevalence" in cell B1'),
        ("incidence", "year,Region,value\n2020,North,2\n2021,South,3", "Region: .*several places"),
        (
            "incidence",
            "country;series;2020\nMalawi;Incidence of HIV, all (‰);2",
            "outside the ages",
        ),
        ("prevalence", "country;series;2020\nMalawi;Prevalence of overweight;2", "overweight"),
        ("incidence", "year,percent\n2010-2015,2", "is not a year"),
        ("adult_art", "year,number\n2020,5000", "needs men and women apart"),
        ("adult_art", "year,male_number\n2020,5\nyear,female_number\n2021,6", "a second table"),
        ("female_aids_deaths", "Year,Sex,Age,Deaths\n2010,Male,15-19,3", '"Sex: Male" in cell B2'),
        ("female_aids_deaths", "Óbitos masculinos\nIdade;2010\n15-19;3", "masculinos.* the sex"),
        ("female_aids_deaths", "age,2010\n15-19,2\n50-54,9\n55-59,9", "Most of the file"),
        ("female_aids_deaths", "age,2010\n15-24,2\n20-29,9", "overlaps"),
        ("census", "age,male,female\n0-4,1,1\n65+,4,4", r"65\+.* does not fit"),
        ("census", "age,male,female\n0-2,1,1", "only part of 0-4"),
    ],
)
def test_what_would_change_a_figures_meaning_is_refused_by_name(key, text, cause):
    with pytest.raises(api.InputError, match=cause):
        edits(key, text)


def test_a_province_picks_its_own_rows():
    text = "Region,year,prevalence\nNorthern Region,2020,5\nSouthern Region,2020,12\nTotal,2020,9"
    assert read("prevalence", text, replace(MALAWI, region="Northern"))[0] == {"percent 2020": 5}
    assert read("prevalence", text)[0] == {"percent 2020": 9}


@pytest.mark.parametrize("user", ["en", "fr"])
@pytest.mark.parametrize("key", ["adult_art", "art_deaths", "transmission", "registry_assumptions"])
def test_labels_in_any_language_are_read_whatever_the_users(key, user):
    spec = SPECS[key]
    columns = spec.column_items(range(2020, 2021))
    for language in range(4):
        header = ["", *(in_every_language(each.label)[language] for each in columns)]
        lines = [
            [in_every_language(row.label)[language], *[str(index + 2)] * len(columns)]
            for index, row in enumerate(spec.rows)
        ]
        with translation.override(user):
            table = edits(key, "\n".join(map("\t".join, [header, *lines])))
        assert len(table.edits) == len(spec.rows) * len(columns) and not table.skipped
        assert all(value == row + 2 for (row, _column), value in table.edits.items())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<0.1", (0.05, 0.05, "<")),
        (">95", (95, 0.5, ">")),
        ("4.5 m", (4_500_000, 50_000, "")),
        ("1000 000", (1_000_000, 0.5, "")),
        ("2.40 [2.1 - 2.8]", (2.4, 0.005, "")),
        ("2.4²", (2.4, 0.05, "")),
    ],
)
def test_published_figures(text, expected):
    assert published_number(text) == approx(expected)


def test_countries_are_known_by_any_of_their_names():
    names = ["Congo, Dem. Rep.", "RD Congo", "República Democrática del Congo", "cod", 180.0]
    assert {country_named(name).iso3 for name in names} == {"COD"}
    assert [country_named(name).iso3 for name in ("Congo", "Guinée", "Swaziland")] == [
        *("COG", "GIN", "SWZ")
    ]
    assert country_named("Eastern and southern Africa") is None


def test_the_world_banks_zip_loads_as_it_comes():
    table = (
        '"Data Source","World Development Indicators",\n\n"Last Updated Date","2025-01-03",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2010","2011",\n'
        '"Malawi","MWI","GDP (current US$)","NY","500","600",\n'
        '"Malawi","MWI","Fertility rate, total (births per woman)","SP","5.125","",\n'
    )
    data = zipped({"API_SP.csv": table, "Metadata_Country_API_SP.csv": "Country Code,Region\n"})
    assert read("fertility", data)[0] == {"children 2010": 5.125}


@cache
def published(name):
    if not (path := shared.FOLDER / "published" / name).exists():
        pytest.skip(f"../shared/published/{name} is not there")
    return read_sheets(path.read_bytes())


@pytest.mark.parametrize(
    ("name", "key", "cell", "value", "count"),
    [
        ("unaids-2019.xlsx", "incidence", "percent 2018", 0.44, 29),
        ("unaids-2019.xlsx", "child_art", "number 2018", 45_100, 9),
        ("unaids-2025.xlsx", "incidence", "percent 2024", 0.092, 35),
        ("unaids-2025.xlsx", "prevalence", "percent 2024", 6.2, 35),
        ("aidsinfo-art-2019.csv", "adult_art", "female_percent 2018", 78, 18),
        ("world-bank-fertility.csv", "fertility", "children 2014", 5.129, 45),
        ("world-bank-prevalence.csv", "prevalence", "percent 2024", 6.2, 35),
    ],
)
def test_real_downloads_give_malawis_figures(name, key, cell, value, count):
    figures, said = read(key, published(name))
    assert (figures[cell], len(figures)) == (value, count) and 'rows of "Malawi"' in said


def test_sheets_whose_upper_header_was_cut_off_are_refused():
    with pytest.raises(api.InputError, match="nothing says what each of them counts"):
        edits("adult_art", published("unaids-2025.xlsx"))


def test_a_figure_that_is_only_rounded_changes_nothing_but_a_typed_one_does():
    stored = np.full((1, len(YEARS)), 1 / 3) * np.arange(1, len(YEARS) + 1)
    for form in (".2f", ".4g", ".15g"):
        lines = [f"{year},{value:{form}}" for year, value in zip(YEARS, stored[0], strict=True)]
        table = edits("incidence", "\n".join(["year,percent", "1970,0.5", *lines[1:]]))
        assert table.changes(stored) == {(0, 0): 0.5}
        assert (table.applied(SPECS["incidence"], YEARS, stored)[0, 1:] == stored[0, 1:]).all()
    assert edits("incidence", "year,percent\n1970,0\n1971,1").changes(stored) == {
        (0, 0): 0,
        (0, 1): 1,
    }


def test_a_workbooks_errors_and_far_cells_are_named():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["year", 2020])
        sheet.write(0, 1, "percent")
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
    with pytest.raises(api.InputError, match=r'cell B2.*"#DIV/0!" is not a number'):
        edits("prevalence", buffer.getvalue())
    far = '<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>'
    with pytest.raises(api.InputError, match="reaches row 2,000,000,000"):
        edits("incidence", xlsx_with([far]))


def test_empty_rows_and_cells_cost_nothing():
    rows = (f'<row r="{n}" s="1"><c r="XFD{n}" s="1"/></row>' for n in range(4, 1_048_576, 100))
    cell = '<table:table-cell table:number-columns-repeated="2000000000"/>'
    for data in (xlsx_with(rows), ods_with(f"<table:table-row>{cell}</table:table-row>")):
        assert read("incidence", data) == ({"percent 2020": 0.5, "percent 2021": 0.25}, "")


PIECES = "year|2020|2015-16|Men|F|Total|15-19|0-9|80+|%|(per 1000)|(miles)|Malawi|country|sex|age|"
PIECES += "ART|deaths|low|5|<1|...|1,234|-|value|"


@given(
    st.sampled_from(["incidence", "adult_art", "child_art", "census", "live_births"]),
    st.lists(st.lists(st.sampled_from(PIECES.split("|")), max_size=4), max_size=5),
)
def test_any_arrangement_is_read_or_refused(key, lines):
    try:
        table = edits(key, "\n".join(map(";".join, lines)))
    except api.InputError:
        return
    assert table.edits.keys() <= table.places.keys() and not any(
        v < 0 for v in table.edits.values()
    )
