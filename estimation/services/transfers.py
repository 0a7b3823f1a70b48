"""Files that hold whole projections, on their way in: zips, originals and workbooks of inputs."""

from collections.abc import Iterator
from uuid import UUID, uuid5

from estimation.engine.inputs import Inputs
from estimation.engine.text import InputError, Text, _
from estimation.formats import inputs_workbook
from estimation.formats.spectrum.bundles import Bundle
from estimation.formats.spectrum.writer import with_original
from estimation.formats.spreadsheets.reader import Answers
from estimation.models import Blob, Change, Projection
from estimation.services import changes, projections, storage
from orphansite.teams.models import Team, User


def open_each(
    bundle: Bundle, form_id: UUID, team: Team, author: User
) -> Iterator[Projection | InputError]:
    """A projection from each file. One bad file does not stop the rest."""
    for name, content in bundle.files:
        try:
            identity = form_id if len(bundle.files) == 1 else uuid5(form_id, name)
            yield projections.open_file(identity, team, author, content, name)
        except InputError as error:
            yield error


def keep_original(projection: Projection, author: User, data: bytes, name: str) -> None:
    summary = _("Added its Spectrum file, {file}").format(file=name)
    changes.change(projection, author, lambda inputs: with_original(inputs, data, name), summary)


def hold_original(projection: Projection, data: bytes, name: str) -> str:
    """For someone who may not change the projection. The clean-up removes it after an hour."""
    file = with_original(storage.inputs_of(projection), data, name).file
    assert file is not None
    return storage.hold(file.original)


def with_held_original(inputs: Inputs, digest: str) -> Inputs:
    """Unchanged if it has expired, or is any other file than this projection's."""
    try:
        return with_original(inputs, storage.blob(digest), "") if digest.isalnum() else inputs
    except (Blob.DoesNotExist, InputError):
        return inputs


def load_workbook(
    projection: Projection, author: User, data: bytes, name: str, edition: str | None = None
) -> tuple[Change | None, list[Text]]:
    """Also returns what in the workbook was not used."""
    skipped: list[Text] = []

    def edit(inputs: Inputs) -> Inputs:
        loaded, skipped[:] = inputs_workbook.with_workbook(inputs, data, name, Answers())
        return loaded

    summary = _("Loaded the inputs of {file}").format(file=name)
    return changes.change(projection, author, edit, summary, edition=edition), skipped
