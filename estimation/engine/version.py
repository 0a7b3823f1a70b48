"""Which engine made a result. Any change to the engine's sources gives a new version."""

import hashlib
import os
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs


@cache
def source_hash() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def engine_version() -> str:
    return f"{source_hash()}+leapfrog{metadata.version('leapfrog-py')}"


def cache_folder() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("orphansite")
    return Path(root) / f"engine-{source_hash()}"
