"""A label in every language of the site, so that a file reads the same whoever loads it."""

import gettext

from estimation.engine.text import Text
from estimation.formats.languages import catalogue_of, languages


def _written(text: Text | str, catalogue: gettext.NullTranslations) -> str:
    if isinstance(text, str):
        return text
    words = catalogue.gettext(text.template) if text.template else ""
    for name, value in text.parameters:
        words = words.replace(f"{{{name}}}", _written(value, catalogue))
    return words


def in_every_language(text: Text) -> list[str]:
    """English comes last."""
    return [_written(text, catalogue) for catalogue in map(catalogue_of, [*languages()[1:], "en"])]
