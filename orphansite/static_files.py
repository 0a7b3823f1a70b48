"""Static files: ours, and the Plotly bundle from its Python package."""

import hashlib
from collections.abc import Iterable
from importlib import metadata, util
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage
from django.core.management import call_command

_BUNDLE = "plotly.min.js"


def _plotly_folder() -> Path:
    package = util.find_spec("plotly")
    assert package is not None
    assert package.origin is not None
    return Path(package.origin).parent / "package_data"


class PlotlyFinder(BaseFinder):
    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        found = [str(_plotly_folder() / _BUNDLE)] if path == _BUNDLE else []
        return found[0] if found and not find_all else found

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterable[Any]:
        return [(_BUNDLE, FileSystemStorage(_plotly_folder()))]


def collect_if_changed() -> None:
    """Hash and compress them into the data folder, once for each version."""
    digest = hashlib.sha256(metadata.version("plotly").encode())
    for folder in ("static", "docs/images"):
        for path in sorted((settings.RESOURCES / folder).rglob("*.*")):
            digest.update(path.name.encode() + path.read_bytes())
    stamp = Path(settings.STATIC_ROOT) / "collected"
    if not stamp.exists() or stamp.read_text() != digest.hexdigest():
        stamp.parent.mkdir(exist_ok=True)
        call_command("collectstatic", interactive=False, clear=True, verbosity=0)
        stamp.write_text(digest.hexdigest())
