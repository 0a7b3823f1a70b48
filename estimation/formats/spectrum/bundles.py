"""Zips of several projections, which is how the files of a country's regions travel."""

import io
import zipfile
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from estimation.engine.analysis.aggregation import MOST_MEMBERS
from estimation.engine.text import InputError, Text, _, listed
from estimation.formats.files import (
    LARGEST_UNPACKED,
    MEGABYTE,
    Archive,
    is_zip,
    naming,
    require_size,
)
from estimation.formats.storage.container import MANIFEST

_PACKED = (".pjnz", ".orphansite", ".zip")
_MOST_NAMED = 5
_DEEPEST = 3  # Zips within zips.


@dataclass
class Bundle:
    """`files` holds each projection's path and bytes. A file that is no bundle is its own one."""

    files: list[tuple[str, bytes]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)  # What else the zip held.
    unpacked: int = 0  # Bytes, of all zips within it together.

    def remarks(self) -> list[Text]:
        problem = _("These are not Spectrum files, and were passed over: {names}.")
        return [problem.format(names=listed(self.others, _MOST_NAMED))] if self.others else []


def unbundled(data: bytes, name: str) -> Bundle:
    """The projections in a file, whether packed as .PJNZ files or unpacked beside one another."""
    bundle = Bundle()
    with naming(name):
        require_size(len(data))
        _add(bundle, data, name, depth=0)
    return bundle


def only_file(data: bytes, name: str) -> tuple[str, bytes]:
    """The name and bytes of the one projection in a file, which may have been zipped again."""
    files = unbundled(data, name).files
    if len(files) > 1:
        problem = _(
            "This zip holds several projections ({names}). Unzip it to open one of them, or add "
            "them all up as an aggregate."
        )
        names = listed((path.removeprefix(f"{name}/") for path, _content in files), _MOST_NAMED)
        raise InputError(problem.format(names=names)).within(name)
    return files[0]


def _add(bundle: Bundle, data: bytes, name: str, depth: int) -> None:
    try:
        archive = Archive(data) if is_zip(data) else None
    except InputError:  # Whoever opens this file will say what is wrong, and go on to the next.
        archive = None
    if archive is None:
        return _keep(bundle, name, data)
    bundle.unpacked += sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if bundle.unpacked > LARGEST_UNPACKED:
        problem = _("Unpacked, the file is larger than the limit of {limit} MB.")
        raise InputError(problem.format(limit=LARGEST_UNPACKED // MEGABYTE))
    parts = archive.ending(".DP")
    packed = [each for each in archive.names if each.lower().endswith(_PACKED)]
    # Each projection has its own .PJN, so a further .DP without one is a fault in a single file.
    is_one = bool(parts) and not 1 < len(parts) <= len(archive.ending(".PJN"))
    is_one |= MANIFEST in archive.names and not parts
    if is_one or not (parts or packed) or depth == _DEEPEST:
        return _keep(bundle, name, data)
    used = set(packed)
    for part in parts:
        members = _members_with(part, parts, archive.names)
        used.update(members)
        _keep(bundle, f"{name}/{part[:-3]}.PJNZ", _zipped(archive, members))
    for member in packed:
        content = archive.read(member)
        if member.lower().endswith(".zip") and _holds_no_projection(content):
            bundle.others.append(member)
        else:
            _add(bundle, content, f"{name}/{member}", depth + 1)
    bundle.others += [member for member in archive.names if member not in used]
    return None if bundle.files else _keep(bundle, name, data)


def _keep(bundle: Bundle, name: str, data: bytes) -> None:
    if len(bundle.files) == MOST_MEMBERS:
        problem = _("The zip holds more than the limit of {limit} projections.")
        raise InputError(problem.format(limit=MOST_MEMBERS))
    bundle.files.append((name, data))


def _holds_no_projection(data: bytes) -> bool:
    """A damaged zip may hold one, so it is not passed over."""
    try:
        return not any(each.lower().endswith((".dp", *_PACKED)) for each in Archive(data).names)
    except InputError:
        return False


def _members_with(part: str, parts: list[str], names: list[str]) -> list[str]:
    """Of files that were unpacked, those in a .DP's own folder, or else those of its name."""
    path = PurePosixPath(part)
    beside = [name for name in names if PurePosixPath(name).parent == path.parent]
    if len(set(beside) & set(parts)) == 1:
        return beside
    return [name for name in beside if PurePosixPath(name).stem.lower() == path.stem.lower()]


def _zipped(archive: Archive, members: list[str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name in members:
            # With no date, so that the same upload gives the same bytes.
            member = zipfile.ZipInfo(PurePosixPath(name).name)
            packed.writestr(member, archive.read(name), zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()
