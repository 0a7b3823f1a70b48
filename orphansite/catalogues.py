"""Compile the translations. The wheel's build hook runs this file too, so it needs only Babel."""

from pathlib import Path
from tempfile import NamedTemporaryFile

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po


def compile_changed(folder: Path) -> None:
    for source in folder.glob("*/LC_MESSAGES/*.po"):
        compiled = source.with_suffix(".mo")
        if not compiled.exists() or compiled.stat().st_mtime < source.stat().st_mtime:
            # Several processes may start at once, and none may read half a file.
            with (
                open(source, "rb") as po,
                NamedTemporaryFile(dir=source.parent, suffix=".mo", delete=False) as mo,
            ):
                write_mo(mo, read_po(po), use_fuzzy=False)
            Path(mo.name).chmod(0o644)
            Path(mo.name).replace(compiled)
