"""Next year's Spectrum file, while the planner is asked whether it is the right one."""

from estimation.engine.inputs.differences import updated_from
from estimation.engine.text import InputError, Text, _
from estimation.formats import file_doubts
from estimation.formats.files import naming
from estimation.models import Blob, Projection
from estimation.services import projections, storage


def doubts(projection: Projection, data: bytes, name: str) -> list[Text]:
    current, newer = storage.inputs_of(projection), projections.read_upload(data, name)
    with naming(name):
        return list(file_doubts.doubts(current, updated_from(current, newer)))


def held(digest: str) -> bytes:
    try:
        return storage.blob(digest)
    except Blob.DoesNotExist:
        raise InputError(_("The file is no longer held. Choose it again.")) from None
