"""What is read lists a readable number of areas. The workbook keeps them all."""

import re
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pptx
import pytest
from pytest import approx

from estimation import api
from estimation.engine.indicators.series import Series
from estimation.reports.document.abridging import abridged
from estimation.reports.document.blocks import Table
from estimation.reports.report import Report
from tests.support.areas import areas_of
from tests.support.large_plan import with_many_areas

OUTLINE = api.Outline(year=2027, parts=(api.Part("districts"), api.Part("budget")))


def written(inputs, file):
    api.report(replace(inputs, boundaries=None), file, outline=OUTLINE)
    return file


def lists_in_word(file):
    tables = ([[c.text for c in row.cells] for row in t.rows] for t in docx.Document(file).tables)
    return [rows[1:] for rows in tables if rows[0][0] == "Area"]


def words_in_word(file):
    return " ".join(each.text for each in docx.Document(file).paragraphs)


def column(rows, at):
    return [float(row[at].replace(",", "")) for row in rows]


def names_in(sheet):
    found = (re.search(r"Area \d+$", str(cell.value)) for cell in sheet["A"])
    return [each[0] for each in found if each]


def test_word_and_slides_list_the_first_areas_and_still_add_up(example, tmp_path):
    inputs = with_many_areas(example, 160, 2, in_a_region=0)
    file = written(inputs, tmp_path / "a.docx")
    lists = lists_in_word(file)
    assert len(lists) == 4  # Orphans; cost by year and by package; children.
    for rows in lists:
        assert [row[0] for row in rows[50:]] == ["The other 110 areas", "Total"]
        assert sum(column(rows, 1)[:-1]) == approx(column(rows, 1)[-1], abs=26)  # Each is rounded.
    assert lists[0][50][2] == ""  # Shares of children cannot be added.
    assert words_in_word(file).count("The first 50 of 160 areas are listed.") == 4
    slides = pptx.Presentation(written(inputs, tmp_path / "a.pptx")).slides
    texts = [text for slide in slides for text in slide.element.xpath(".//a:t/text()")]
    assert sum(bool(re.fullmatch(r"(\d+\. )?Area \d+", text)) for text in texts) == 4 * 50
    assert any("The first 50 of 160 areas are listed." in text for text in texts)


def test_many_districts_give_way_to_their_regions_except_in_the_workbook(example, tmp_path):
    inputs = with_many_areas(example, 434, 2)  # 420 districts, in 14 regions.
    file = written(inputs, tmp_path / "a.docx")
    assert [len(rows) for rows in lists_in_word(file)] == [15] * 4
    assert words_in_word(file).count("The 420 areas are added up into 14 larger ones.") == 4
    book = openpyxl.load_workbook(written(inputs, tmp_path / "a.xlsx"))
    every = [f"Area {n}" for n in range(420)]
    assert sorted(names_in(book["Where orphans live"])) == sorted(every)
    assert sorted(names_in(book["Support budget"])) == sorted(3 * every)


@pytest.mark.parametrize(
    ("areas", "columns", "rows"),
    [(150, 13, 150), (151, 3, 51), (38, 52, 38), (39, 52, 31), (11, 202, 11), (6000, 202, 11)],
)
def test_a_wider_list_keeps_fewer_areas_and_their_ranges_add_up(areas, columns, rows):
    table = areas_of(
        "area,children,prevalence_percent\n" + "".join(f"A{n},9,1\n" for n in range(areas))
    )
    values, ticks = np.append(np.ones(areas), [7, areas + 7]), [*table.names, "Outside", "Total"]
    series = [Series("", "", values, bounds=np.outer([0.5, 2], values))] * columns
    whole = Table(Report("", "", "", ticks, series), totalled=range(columns))
    report = abridged(whole, table).report
    assert list(report.ticks[rows:]) == ["Outside", "Total"]
    assert list(report.series[0].values[rows:]) == [7, areas + 7]
    assert report.series[0].bounds[:, :rows].sum(axis=1) == approx([areas / 2, 2 * areas])


def test_every_column_of_the_widest_workbook_is_wide_enough(example, tmp_path):
    book = openpyxl.load_workbook(written(with_many_areas(example, 3, 200, 0), tmp_path / "a.xlsx"))
    sheet = book["Support budget"]
    assert sheet.column_dimensions["B"].max >= sheet.max_column > 202
