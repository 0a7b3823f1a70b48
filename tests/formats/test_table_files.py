import io
import zipfile
from datetime import date

import numpy as np
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.inputs.tables import TABLES
from estimation.engine.inputs.tables.spec import PEOPLE, PERCENT, Row
from estimation.engine.text import verbatim
from estimation.formats.spreadsheets.numbers import AmbiguousNumberError, parse_cell
from estimation.formats.spreadsheets.opening import read_sheets
from estimation.formats.spreadsheets.reader import Answers, RepeatedLabelError, read_table
from estimation.formats.spreadsheets.writer import FILE_TYPES, table_lines, write_csv, write_ods
from estimation.formats.table_files import with_table_file
from tests.support.made_up_pjnz import zipped

CLEAN = "year,percent\n2020,0.5\n2021,1.25\n2022,2\n"
COUNT, SHARE = Row("", verbatim(""), PEOPLE), Row("", verbatim(""), PERCENT)


def load(inputs, data, key="incidence", **answers):
    data = data.encode() if isinstance(data, str) else data
    return with_table_file(inputs, key, data, "plan.csv", Answers(**answers))[0].tables[key]


@pytest.mark.parametrize("kind", [*FILE_TYPES, "semicolons"])
def test_every_table_survives_download_and_upload(made_up_file, kind):
    inputs = api.read(made_up_file).with_last_year(2024)
    for key, values in inputs.tables.items():
        spec, lines = TABLES[key], table_lines(TABLES[key], inputs.years, values)
        data = (
            write_csv(lines, delimiter=";")
            if kind == "semicolons"
            else FILE_TYPES[kind].write(lines, key)
        )
        table = read_table(read_sheets(data), spec, inputs.years, Answers())
        again = table.applied(spec, inputs.years, np.full(values.shape, np.nan))
        # Excel's own format holds 16 digits.
        np.testing.assert_allclose(again, values, rtol=1e-15 if kind == "xlsx" else 0, err_msg=key)
        assert not table.skipped


def workbook(*sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        percent, day = (book.add_format({"num_format": shown}) for shown in ("0.00%", "d-mmm"))
        for rows in sheets:
            sheet = book.add_worksheet()
            for row, line in enumerate(rows, start=2):
                for column, cell in enumerate(line, start=1):
                    style = (
                        day
                        if isinstance(cell, date)
                        else percent
                        if isinstance(cell, float)
                        else None
                    )
                    sheet.write(row, column, cell, style)
    return buffer.getvalue()


def old_workbook():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Hoja1")
    for row, (year, value) in enumerate(PERCENT_CELLS):
        sheet.write(row, 0, year)
        sheet.write(row, 1, value, xlwt.easyxf(num_format_str="0.00%"))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def open_document():
    with zipfile.ZipFile(io.BytesIO(write_ods(PERCENT_CELLS, "Feuille1"))) as archive:
        content = archive.read("content.xml").decode()
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    content = content.replace('"float" office:value="0.', '"percentage" office:value="0.')
    return zipped({"content.xml": content.replace("</table:table>", f"{padding}</table:table>")})


PERCENT_CELLS = [["Year", "Percent"], [2020, 0.005], [2021, 0.0125], [2022, 0.02]]
AS_SAVED = {
    "semicolons and decimal commas": "year;percent\r\n2020;0,5\r\n2021;1,25\r\n2022;2\r\n",
    "quoted decimal commas": 'year,percent\n2020,"0,5"\n2021,"1,25"\n2022,2',
    "tabs and percent signs": "year\tpercent\n2020\t0.5%\n2021\t1.25 %\n2022\t2%\n",
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252 under a title": f"Incidência, Moçambique\n\n{CLEAN}".encode("cp1252"),
    "a title that names the row": f",Incidence\n{CLEAN}",
    "a separator hint and a footer": f"sep=,\n{CLEAN}\nSource: survey of 2021,\n",
    "empty rows, any case and order": "\n PERCENT , Year \n\n2,2022\n,\n0.5,2020\n1.25,2021.0\n",
    "the editor's labels": "Year,Incidence (% a year)\n2020,.5\n2021,1.25\n2022,2e0\n",
    "years across": "A title\n,2020,2021,2022\npercent,0.5,1.25,2\n",
    "line numbers": ",year,percent\n0,2020,0.5\n1,2021,1.25\n2,2022,2\n",
    "xlsx cells shown as percents": workbook([["Notes"]], [["A title"], *PERCENT_CELLS]),
    "xls cells shown as percents": old_workbook(),
    "ods cells shown as percents": open_document(),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_file_as_spreadsheets_save_it_gives_the_clean_result(example, form):
    expected = example.tables["incidence"].copy()
    expected[0, 50:53] = [0.5, 1.25, 2]
    assert load(example, AS_SAVED[form]).tolist() == expected.tolist()


@pytest.mark.parametrize(
    "ages", [["0-4", "05-Sep", "Oct-14"], ["0-4", date(2026, 5, 9), date(2014, 10, 1)]]
)
def test_age_groups_that_excel_made_into_dates_are_recovered(example, ages):
    rows = [["age", "Men", "Women"], *([age, 10 * n, n] for n, age in enumerate(ages, start=1))]
    assert load(example, workbook(rows), "census")[:3].tolist() == [[10, 1], [20, 2], [30, 3]]


@pytest.mark.parametrize(
    ("text", "row", "value"),
    [
        ("1 200", COUNT, 1200),
        ("1\u202f200,5", COUNT, 1200.5),
        ("1,234,567", COUNT, 1_234_567),
        ("1.234.567,8", COUNT, 1_234_567.8),
        ("12,34,567", COUNT, 1_234_567),
        ("1’234.5", COUNT, 1234.5),
        ("0,123", COUNT, 0.123),
        ("1234,567", COUNT, 1234.567),
        ("−5", COUNT, -5),
        ("(5)", COUNT, -5),
        ("1,5E-3", SHARE, 0.0015),
        ("7%", SHARE, 7),
        ("1.234", SHARE, 1.234),
    ],
)
def test_numbers_as_people_write_them(text, row, value):
    assert parse_cell(text, row) == value


@pytest.mark.parametrize(
    "text",
    ["1,23,4", "1.2.3", "12 34", "1e999", "nan", "inf", "5 people", "1_000", "#DIV/0!", "5%"],
)
def test_what_is_not_a_count_is_refused(text):
    with pytest.raises(api.InputError):
        parse_cell(text, COUNT)


@given(st.floats(0, 1e9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_grouped_number_is_read_back(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_cell(text, COUNT) == approx(value, abs=0.0051)


def test_an_ambiguous_number_is_asked_about_unless_another_cell_settles_it(example):
    text = "year;male_number\n2020;1,234\n"
    with pytest.raises(
        AmbiguousNumberError, match=r'plan.csv: cell B2.*"1,234" could mean 1234 or 1.234'
    ):
        load(example, text, "adult_art")
    assert load(example, text, "adult_art", decimal_mark=".")[0, 50] == 1234
    assert load(example, text + "2021;2,5", "adult_art")[0, 50] == 1.234
    assert load(example, text + "2021;1,000,000", "adult_art")[0, 50] == 1234
    with pytest.raises(AmbiguousNumberError):
        load(example, text + "2021;2,5\n2022;2.5", "adult_art")


def test_a_year_twice_is_asked_about(example):
    with pytest.raises(RepeatedLabelError, match=r'"2021" is there twice, in cell A3.*cell A5'):
        load(example, CLEAN + "2021,3")
    assert [
        load(example, CLEAN + "2021,3", repeated=which)[0, 51] for which in ("first", "last")
    ] == [1.25, 3]


def test_a_number_takes_the_place_of_that_years_percent(example):
    assert load(example, "year,male_number\n2020,5000", "adult_art")[:2, 50] == approx(
        [5000, np.nan], nan_ok=True
    )


def test_other_columns_are_passed_over_with_a_word(example, tmp_path):
    (tmp_path / "a.csv").write_text("year,percent,upper\n2020,1,2")
    with pytest.warns(api.UnusedDataWarning, match='"upper" in cell C1'):
        api.with_table(example, "incidence", tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("data", "key", "cause"),
    [
        (" \n", "incidence", "is empty"),
        ("year,percent\nnone yet,", "incidence", "no figures"),
        ("2020,1\n2021,2", "incidence", 'needs a header with "year" and any of: percent'),
        (
            "year,percent\n2020,150",
            "incidence",
            r"cell B2 \(row 2\): 2020: 150 is outside the range 0 to 100",
        ),
        ("year,percent\n2020,lots", "incidence", 'cell B2.*"lots" is not a number'),
        ("year,percent\n2020,", "incidence", "cell B2.*needs a number"),
        ("year,percent\n2020,1,5", "incidence", "cell C2.*decimal comma"),
        ("year,2020,2021\npercent,1,5,2,5", "incidence", "decimal comma"),
        ("year,percent\n2090,1", "incidence", "2090 is outside this projection's years"),
        ("year,percent\n2020,1\n2O21,1", "incidence", '"2O21" is not a year'),
        ("year,male_number,male_percent\n2020,5,5", "adult_art", "a number or a percent, not both"),
        ("year,male_percent,femal_percent\n2020,5,5", "adult_art", '"femal_percent" is not a row'),
        ("year,dual_percent,art_late_percent\n2020,60,60", "pmtct", "more than 100"),
        ("item,value\nepidemic_type,mild", "orphan_method", "generalized, concentrated"),
        (b"\x89PNG\0\0\0\1" + b"\xff" * 300, "incidence", "not a table"),
        (workbook(PERCENT_CELLS)[:900], "incidence", "cut off"),
        (b"\xd0\xcf\x11\xe0 broken", "incidence", "damaged"),
        (workbook(PERCENT_CELLS, PERCENT_CELLS), "incidence", "Several sheets"),
        (b"1," * 1_000_005, "incidence", "limit of 1,000,000 cells"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "file",
)
def test_a_bad_table_names_the_file_the_cell_and_the_cause(example, data, key, cause):
    with pytest.raises(api.InputError, match=f"^plan.csv: .*{cause}"):
        load(example, data, key)


@given(
    st.lists(
        st.sampled_from(
            ["year", "percent", "2020", "2021", "1", ",", ";", "\t", "\n", '"', ".", "%", "-"]
        ),
        max_size=20,
    )
)
def test_any_text_gives_a_valid_table_or_a_clear_error(example, pieces):
    try:
        values = load(example, "year,percent\n" + "".join(pieces))
    except api.InputError as error:
        assert str(error).startswith("plan.csv: ")  # noqa: PT017
    else:
        assert ((values >= 0) & (values <= 100)).all()
