"""Which engine made a result, and where its compiled code is kept.

Both go by the engine's code alone: comments, docstrings and words for people are left out.
"""

import ast
import hashlib
import os
import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

ENGINE = Path(__file__).parent
_COMPILING = b"from estimation.engine.compiled import"


def _parts(node: object) -> Iterator[str]:
    """A syntax tree as words. `ast.dump` would differ from one Python to the next."""
    if isinstance(node, ast.Constant):
        yield repr(node.value)
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_":
        yield "message"
    elif isinstance(node, ast.AST):
        yield type(node).__name__
        for name, child in ast.iter_fields(node):
            if child and (words := list(_parts(child))):
                yield from (name, *words, ".")
    elif isinstance(node, list):
        for child in node:
            if not (isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)):
                yield from _parts(child)
    else:
        yield str(node)


def code_hash(paths: Iterable[Path]) -> str:
    return _hash(" ".join(_parts(ast.parse(path.read_bytes()))) for path in sorted(paths))


def _hash(parts: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:12]


@cache
def engine_version() -> str:
    return code_hash(ENGINE.rglob("*.py"))


@cache
def compiled_sources() -> frozenset[Path]:
    """The modules that hold compiled functions, and those whose names they use."""
    found = {path for path in ENGINE.rglob("*.py") if _COMPILING in path.read_bytes()}
    found.discard(Path(__file__))
    unread = list(found)
    while unread:
        for node in ast.parse(unread.pop().read_bytes()).body:
            if isinstance(node, ast.ImportFrom) and node.module:
                module = ENGINE.parent.parent.joinpath(*node.module.split("."))
                named = (module, *(module / each.name for each in node.names))
                new = {path for each in named if (path := each.with_suffix(".py")).is_file()}
                unread += new - found
                found |= new
    return frozenset(found - {Path(__file__)})


@cache
def _compiled_hash() -> str:
    libraries = map(metadata.version, ("numba", "llvmlite", "numpy"))
    machine = (sys.implementation.cache_tag, platform.machine())
    return _hash([code_hash(compiled_sources()), *libraries, *machine])


def cache_folder() -> Path:
    """numba's own cache misses a change to a callee in another file; this name does not."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("orphansite")
    return Path(root) / f"engine-{_compiled_hash()}"


def compiled_marker() -> Path:
    """A file to leave once compiled. numba also goes by each source's place, time and size."""
    stamps = ((path, path.stat().st_mtime, path.stat().st_size) for path in compiled_sources())
    return cache_folder() / f"complete-{_hash(sorted(stamps))}"
