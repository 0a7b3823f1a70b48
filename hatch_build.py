"""Put compiled translations into the wheel."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Translations(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        runpy.run_path(str(root / "orphansite" / "catalogues.py"))["compile_changed"](
            root / "locale"
        )
        for compiled in root.glob("locale/*/LC_MESSAGES/django.mo"):
            inside = compiled.relative_to(root).as_posix()
            build_data["force_include"][str(compiled)] = f"orphansite/resources/{inside}"
