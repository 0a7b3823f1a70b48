"""The folder that holds a laptop's database, the secret key and the collected static files."""

import os
import secrets
from pathlib import Path

import platformdirs

VARIABLE = "ORPHANSITE_DATA_DIR"


def data_folder() -> Path:
    folder = Path(os.environ.get(VARIABLE) or platformdirs.user_data_dir("orphansite"))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def secret_key(folder: Path) -> str:
    """Made on the first start, so that no two sites share a key."""
    path = folder / "secret-key"
    if not (path.exists() and path.read_text()):
        draft = folder / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(48))
        draft.replace(path)
    return path.read_text()
