"""The one check for an old page: nobody overwrites a save that they have not seen.

An edition is a digest of whatever a form replaces. The form carries the edition that it was opened
on, and the service compares it with the newest, as part of the same save.
"""

import hashlib

from estimation.engine.text import InputError, _
from estimation.formats.storage.typed import encoded


class ChangedMeanwhileError(InputError):
    """Someone saved after the page was opened. `edition` is the one that they saved."""

    def __init__(self, edition: str) -> None:
        super().__init__(
            _(
                "Someone saved a change after you opened this page: see History. Nothing of yours "
                "was saved, and it is still below. Save again to put it in place of theirs."
            )
        )
        self.edition = edition


def edition_of(*parts: object) -> str:
    """Differs whenever one of `parts` does. They are JSON's types, or dataclasses of them."""
    return hashlib.sha256(encoded(parts)).hexdigest()[:20]


def require_seen(opened_on: str | None, newest: str) -> None:
    """`opened_on` is None only for a save that comes from no page. A form that lacks one has ""."""
    if opened_on not in (None, newest):
        raise ChangedMeanwhileError(newest)
