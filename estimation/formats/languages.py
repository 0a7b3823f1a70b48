"""Write in any of the site's languages, with no site running."""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from babel import Locale
from babel.numbers import get_decimal_symbol, get_group_symbol

from estimation.engine.text import InputError, _, translator
from estimation.formats.un.countries import countries

_ROOT = Path(__file__).parents[2]


@cache
def _folders() -> dict[str, Path]:
    """By language: a checkout's, or a wheel's."""
    roots = (_ROOT / "locale", _ROOT / "orphansite" / "resources" / "locale")
    found = [folder for root in roots for folder in root.glob("*/LC_MESSAGES")]
    return {folder.parent.name: folder for folder in sorted(found)}


def languages() -> list[str]:
    return ["en", *_folders()]


@cache
def country_names(language: str) -> dict[str, str]:
    """English keeps the UN's own names. The others are the Unicode CLDR's."""
    names = {} if language == "en" else Locale(language).territories
    return {each.name: names[each.iso2] for each in countries() if each.iso2 in names}


def marks_of(locale: Locale) -> tuple[str, str]:
    """Its decimal and thousands marks. A narrow space all but vanishes in a table."""
    return get_decimal_symbol(locale), get_group_symbol(locale).replace("\u202f", "\u00a0")


@cache
def catalogue_of(language: str) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    folder = _folders()[language]
    source, compiled = folder / "django.po", folder / "django.mo"
    if compiled.exists() and not (
        source.exists() and source.stat().st_mtime > compiled.stat().st_mtime
    ):
        return gettext.GNUTranslations(io.BytesIO(compiled.read_bytes()))
    from babel.messages import mofile, pofile  # Only a checkout whose site has not run needs them.

    buffer = io.BytesIO()
    mofile.write_mo(buffer, pofile.read_po(io.BytesIO(source.read_bytes())))
    return gettext.GNUTranslations(io.BytesIO(buffer.getvalue()))


@contextmanager
def speaking(language: str, marks: tuple[str, str] | None = None) -> Iterator[None]:
    """Within it, every `Text` is in `language`. `marks` are a region's own, as in `marks_of`."""
    if language not in languages():
        problem = _('"{label}" is not one of: {ids}.')
        raise InputError(problem.format(label=language, ids=", ".join(languages())))
    names, catalogue = country_names(language), catalogue_of(language)
    decimal, thousands = marks or marks_of(Locale(language))
    own = {ord(","): thousands, ord("."): decimal}
    with translator(
        lambda words: names.get(words) or catalogue.gettext(words),
        lambda number: number.translate(own),
    ):
        yield
