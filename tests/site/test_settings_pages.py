import zipfile
from dataclasses import replace

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from estimation.engine.editing.origins import origin
from estimation.engine.inputs.differences import table_differences
from estimation.engine.standalone.relabelling import renamings
from estimation.formats import file_doubts
from estimation.formats.standalone import examples
from estimation.services import projections
from tests.site.pages import Editor, address, fresh, inputs_of, words
from tests.support.made_up_pjnz import members, pjnz, zipped
from tests.support.visitor import hidden_fields


class Page:
    """One form of Settings, open in someone's browser."""

    def __init__(self, client: Client, projection, name="general"):
        self.client, self.address = client, address(projection, "settings/")
        self.show(client.get(self.address), name)

    def show(self, page, name):
        shown = {field.name: field.value() for field in page.context["forms"][name]}
        self.fields = hidden_fields(page.text) | {"form": name}
        self.fields |= {key: value for key, value in shown.items() if value is not None}

    def save(self, **typed):
        response = self.client.post(self.address, self.fields | typed, follow=True)
        if response.status_code == 400:
            self.show(response, self.fields["form"])
        return response


def people(projection):
    inputs = inputs_of(projection)
    totals = dict.fromkeys((each.activity for each in inputs.strata.people), 0)
    for each, row in zip(inputs.strata.people, inputs.tables["workforce_people"], strict=True):
        totals[each.activity] += np.nansum(row)
    return totals


@pytest.fixture
def workforce(create):
    return create(examples.workforce(2026))


def test_renaming_from_an_old_page_keeps_the_years_that_a_colleague_added(owner, editor, create):
    santos = create(examples.santos())
    mine, last = Page(owner, santos), inputs_of(santos).last_year
    late = Page(owner, santos)
    Page(editor, santos).save(last_year=last + 2)
    assert Editor(editor, santos, "live_births").do(
        "save", **{f"c1_{len(inputs_of(santos).years) - 1}": "77"}
    )["saved"]
    mine.save(name="Renamed")
    assert (inputs_of(santos).name, inputs_of(santos).tables["live_births"][1, -1]) == (
        "Renamed",
        77,
    )
    assert f'It is now "{last + 2}"' in words(late.save(last_year=last + 1))
    assert inputs_of(santos).last_year == last + 2
    assert f"The figures of {last + 2} were taken out" in words(late.save())
    assert (inputs_of(santos).name, inputs_of(santos).last_year) == ("Renamed", last + 1)


def test_an_old_page_keeps_the_rows_that_a_colleague_added(owner, editor, workforce):
    renaming, adding, theirs = (Page(client, workforce) for client in (owner, owner, editor))
    listed, before = theirs.fields["activities"], people(workforce)
    theirs.save(activities=f"{listed}\nDrivers", year=2030)
    renaming.save(name="Renamed", activities=listed.replace("\n", "\r\n"))
    adding.save(activities=f"{listed}\nMiners")
    assert people(workforce) == before | {"Drivers": 0, "Miners": 0}
    assert (inputs_of(workforce).name, inputs_of(workforce).first_year) == ("Renamed", 2030)


def test_a_relabelled_activity_keeps_its_people_and_a_removed_one_is_a_loss(owner, workforce):
    before, start = people(workforce), inputs_of(workforce)
    first, *rest = before
    response = Page(owner, workforce).save(activities="\n".join([*rest, first.swapcase()]))
    assert "keeps its people" in words(response)
    assert people(workforce)[first.swapcase()] == before[first] > 0
    response = Page(owner, workforce).save(activities="\n".join(rest))
    assert f"had {before[first]:,.0f} people" in words(response)
    lost = next(table_differences(start, inputs_of(workforce)))
    assert np.nansum(lost.before) - np.nansum(lost.after) == before[first]


@pytest.mark.parametrize(
    ("after", "expected"),
    [("c B a", {"b": "B"}), ("a x c", {"b": "x"}), ("a c x", {}), ("a b B c", {}), ("a x y c", {})],
)
def test_only_a_label_typed_over_is_a_new_name(after, expected):
    assert renamings(["a", "b", "c"], after.split()) == expected


def test_old_pages_keep_a_colleagues_census_and_fertility(owner, editor, projection, queue):
    queue.is_held = True
    district, un_data = Page(owner, projection, "district"), Page(owner, projection, "un_data")
    Page(editor, projection, "district").save(year=2018, total="45,000")
    Page(editor, projection, "un_data").save(variant="low")
    district.save(region="North")
    un_data.save()
    inputs = inputs_of(projection)
    assert (inputs.place.region, inputs.country.variant) == ("North", "low")
    assert inputs.country.census.total == 45_000


def offer(client, projection, data, name):
    fields = {"form": "update", "file": SimpleUploadedFile(name, data)} | fresh(projection)
    return client.post(address(projection, "settings/"), fields, follow=True)


def dated(year):
    return zipped(
        {zipfile.ZipInfo(name, (year, 6, 1, 0, 0, 0)): v for name, v in members().items()}
    )


def test_an_older_file_is_asked_about_and_need_not_be_chosen_again(owner, imported, team, queue):
    queue.is_held = True
    assert Editor(owner, imported, "fertility").do("save", c0_5="3", note="Our survey")["saved"]
    asked = offer(owner, imported, dated(2011), "old.PJNZ")
    assert "It was saved on 2011-06-01" in words(asked)
    assert imported.changes.count() == 2
    answer, path = hidden_fields(asked.text), address(imported, "settings/")
    for _click in range(2):
        owner.post(path, answer | {"apart": "1"})
    assert (team.projections.count(), imported.changes.count()) == (2, 2)
    assert "no longer held" in words(owner.post(path, answer | {"digest": "ab"}))
    assert "source notes still hold: Total fert" in words(owner.post(path, answer, follow=True))
    inputs = inputs_of(imported)
    assert (inputs.file.name, inputs.notes["fertility"]) == ("old.PJNZ", "Our survey")
    assert str(origin(inputs, "fertility").source) == "The Spectrum file old.PJNZ. Note: Our survey"
    offer(owner, imported, dated(2012), "next.PJNZ")
    assert inputs_of(imported).file.name == "next.PJNZ"


def test_another_region_or_an_older_file_is_doubted_even_without_the_original():
    inputs = projections.read_upload(pjnz(), "Zambia_2024.PJNZ")
    stored = replace(inputs, file=replace(inputs.file, original=b""))

    def doubts(place=inputs.place, **file):
        other = replace(inputs, place=place, file=replace(inputs.file, **file))
        return " ".join(map(str, file_doubts.doubts(stored, other)))

    third = replace(inputs.file.epidemic, population=inputs.file.epidemic.population / 3)
    assert doubts(name="Zambia_2025.PJNZ") == ""
    assert "is for North, Zambia" in doubts(replace(inputs.place, region="North"))
    assert "another place" in doubts(epidemic=third)
    assert "name says 2019" in doubts(name="Zambia_2019.PJNZ")
    assert "Spectrum 5.1," in doubts(version="5.1")
