"""A projection's edits, written back into the Spectrum file that it came from."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import Array, differs, same
from estimation.engine.inputs import Inputs, SpectrumFile, rates
from estimation.engine.inputs.inputs import tables_with_years
from estimation.engine.inputs.tables.spec import TableSpec
from estimation.engine.models.registry import AIM
from estimation.engine.text import InputError, Text, _, joined, year_spans
from estimation.formats.files import Archive, naming
from estimation.formats.spectrum import layout
from estimation.formats.spectrum.bundles import unbundled
from estimation.formats.spectrum.editor import Editor
from estimation.formats.spectrum.mark import mark_of
from estimation.formats.spectrum.reader import data_member, read_pjnz
from estimation.formats.spectrum.tags import MARK
from estimation.formats.spectrum.written_tables import WRITERS, Change

_FROM_GOALS = ("incidence", "incidence_ages")
_NO_PLACE = _("{table}: a Spectrum file has no place for this, so the edit was left out.")
_WHY_NOT = {
    "prevalence": _(
        "{table}: a Spectrum file takes incidence, not prevalence, so the edit was left out."
    ),
    **dict.fromkeys(
        _FROM_GOALS,
        _("{table}: this file's Goals module gives the infections, so the edit was left out."),
    ),
}
_NOT_HELD = _("{table}: this Spectrum file cannot hold the edit as it is ({cells}).")
_BY_GROUP = _("{table}: a Spectrum file holds only five-year age groups of this ({cells}).")


@dataclass(frozen=True)
class Written:
    """A Spectrum file, and what to tell whoever takes it.

    Attributes
    ----------
    tables
        The keys of the tables of which some edit was written. With none, `data` is the original.
    left_out
        Each edit that the file does not hold, or holds only in part.
    remarks
        What else was changed in the file so that the edits count.
    """

    data: bytes
    tables: tuple[str, ...]
    left_out: tuple[Text, ...]
    remarks: tuple[Text, ...]


class MissingOriginalError(InputError):
    """The projection was stored without its Spectrum file."""


def _file_of(inputs: Inputs) -> SpectrumFile:
    if inputs.file is None:
        raise InputError(
            _("This projection did not come from a Spectrum file, so there is none to write into.")
        )
    return inputs.file


def with_original(inputs: Inputs, data: bytes, name: str) -> Inputs:
    """Give a projection its Spectrum file, if this is the one. A zip of several is searched."""
    file, files = _file_of(inputs), unbundled(data, name).files
    for path, content in files:
        with naming(path):
            offered = read_pjnz(Archive(content), path, AIM.id)
        if _is_same_file(inputs, offered):
            return replace(inputs, file=replace(file, original=content))
    problem = _(
        "This is not the file that the projection was opened from ({name}): its inputs or its "
        "saved results differ."
    )
    raise InputError(problem.format(name=file.name)).within(name)


def _is_same_file(inputs: Inputs, offered: Inputs) -> bool:
    ours, theirs = _file_of(inputs), _file_of(offered)
    if (inputs.first_year, ours.version) != (offered.first_year, theirs.version):
        return False
    pairs = [
        (values, theirs.epidemic.core()[name]) for name, values in ours.epidemic.core().items()
    ]
    # With Goals, incidence is not the file's own but follows from the saved results.
    derived = _FROM_GOALS[:1] if Archive(theirs.original).ending(".HV") else ()
    for key in {*ours.own_tables} & {*layout.ROWS} - {*derived, "orphan_method"}:
        pairs.append((ours.tables[key], theirs.tables.get(key, np.zeros(0))))
    return all(a.shape == b.shape and not _is_far(a, b).any() for a, b in pairs)


def _is_far(first: Array, second: Array) -> NDArray[np.bool_]:
    return ~np.isclose(first, second, rtol=1e-9, atol=1e-9, equal_nan=True)


def write_pjnz(inputs: Inputs) -> Written:
    """The original file with the edits in it, marked for Spectrum to calculate again.

    Every other member, line and cell stays as it was, the saved results among them. One member is
    added, by which `as_exported` knows the inputs that those results came from.
    """
    file = _file_of(inputs)
    if not file.original:
        problem = _("This projection was stored without its Spectrum file, {name}.")
        raise MissingOriginalError(problem.format(name=file.name))
    inputs.require_valid()
    archive = Archive(file.original)
    part = data_member(archive)
    own, wanted = _over_the_files_years(inputs)
    writable = WRITERS.keys() - (_FROM_GOALS if archive.ending(".HV") else ())
    edited = [key for key in own.tables if not same(own.tables[key], wanted.tables[key])]
    left_out = [
        _WHY_NOT.get(key, _NO_PLACE).format(table=own.spec(key).label)
        for key in edited
        if key not in writable
    ]
    left_out += _other_years(inputs, own.years)
    # In a file that we wrote, the cells already differ from the inputs behind its results.
    held = own
    if MARK in archive.names:
        held = replace(own, tables={**own.tables, **read_pjnz(archive, file.name, AIM.id).tables})
    edited = [
        key
        for key in own.tables
        if key in writable and (key in edited or not same(held.tables[key], wanted.tables[key]))
    ]
    if not edited:
        return Written(file.original, (), tuple(left_out), ())

    editor, remarks = Editor(archive.read(part)), list[Text]()
    for key in edited:
        before, values = layout.as_in_file(held, key), layout.as_in_file(wanted, key)
        is_edited = differs(values, before)
        survival = layout.as_in_file(wanted, "survival")
        if is_edited.any():
            WRITERS[key](Change(editor, values, is_edited, survival, remarks))
    data = file.original
    if editor.is_changed:
        editor.mark_to_be_recalculated()
        data = _with_members(file.original, {part: editor.to_bytes()})
    back = read_pjnz(Archive(data), file.name, AIM.id).tables
    for key in edited:
        left_out += _not_held(own.spec(key), own.years, wanted.tables[key], back[key])
    tables = tuple(
        key for key in edited if any(_is_far(back[key], t.tables[key]).any() for t in (own, held))
    )
    if tables or editor.is_changed:
        mark = mark_of(_in_years_of(own, inputs), editor.to_bytes())
        data = _with_members(data, {MARK: mark})
    return Written(data, tables, tuple(left_out), tuple(remarks))


def _over_the_files_years(inputs: Inputs) -> tuple[Inputs, Inputs]:
    """The file's own inputs, and the same with the edits. A file has no life expectancy of ours,
    so it gets the survival that gives it."""
    count = _file_of(inputs).epidemic.year_count
    own = replace(inputs, last_year=inputs.first_year + count - 1).unedited()
    survival = rates.survival(inputs).reshape(-1, len(inputs.years))
    given = {**inputs.tables, "survival": survival}
    del given["life_expectancy"]
    return own, _in_years_of(own, replace(inputs, tables=given))


def _in_years_of(own: Inputs, inputs: Inputs) -> Inputs:
    """Cut to the years of `own`, or filled out from it."""
    tables = {**own.tables, **tables_with_years(inputs.tables, len(own.years))}
    for key in own.tables:
        if own.spec(key).by_year:
            tables[key][:, len(inputs.years) :] = own.tables[key][:, len(inputs.years) :]
    return replace(inputs, last_year=own.last_year, tables=tables)


def _other_years(inputs: Inputs, years: range) -> Iterator[Text]:
    if inputs.last_year > years[-1]:
        problem = _("The file ends in {year}, so the years after it were left out.")
        yield problem.format(year=years[-1])
    elif inputs.last_year < years[-1]:
        problem = _("The file still runs to {year}. Its inputs after {last} are as they were.")
        yield problem.format(year=years[-1], last=inputs.last_year)


def _not_held(spec: TableSpec, years: range, wanted: Array, held: Array) -> Iterator[Text]:
    if spec.alternatives:  # Nobody is nobody, whether as a number or as a percent.
        wanted, held = np.nan_to_num(wanted), np.nan_to_num(held)
    rows, columns = np.nonzero(_is_far(wanted, held))
    if not rows.size:
        return
    labels = [spec.rows[row].label for row in np.unique(rows)] if len(spec.rows) > 1 else []
    cells: list[Text | str] = [*labels] if len(labels) <= 7 else []
    if spec.by_year:
        cells.append(year_spans(years[0] + columns))
    problem = _BY_GROUP if spec.key == "migration" else _NOT_HELD
    yield problem.format(table=spec.label, cells=joined(cells or [spec.label], "; "))


def _with_members(original: bytes, contents: Mapping[str, bytes]) -> bytes:
    """Each replaces the member of its name, or else comes last."""
    archive, buffer = Archive(original), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(original)) as old, zipfile.ZipFile(buffer, "w") as new:
        new.comment = old.comment
        added = [zipfile.ZipInfo(name) for name in contents if name not in old.namelist()]
        for member in (*old.infolist(), *added):
            name = member.filename
            new.writestr(copy(member), contents[name] if name in contents else archive.read(name))
    return buffer.getvalue()
