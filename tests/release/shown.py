"""The files that the release stored, and what it showed for them."""

import json
import lzma
from pathlib import Path

STORED = Path(__file__).parent / "stored"
SHOWN = json.loads(lzma.decompress((STORED / "shown.json.xz").read_bytes()))
CALCULATED_AGAIN = 1e-7  # The tolerance for figures that today's engine makes from stored inputs.
ADDED_UP = 1e-12  # For stored results, which are summed over ages as they are read.


def text_of(visitor, path, language="en"):
    answer = visitor.get(path, headers={"Accept-Language": language})
    assert answer.status == 200, path
    return answer.text
