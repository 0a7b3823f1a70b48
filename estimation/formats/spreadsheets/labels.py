"""Match the labels in a file to a table's rows and columns, however they were typed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from estimation.engine.inputs.age_labels import ages_in
from estimation.engine.inputs.tables.spec import Item, Row
from estimation.engine.text import folded
from estimation.formats.spreadsheets.sheets import Content
from estimation.formats.spreadsheets.translations import in_every_language

_BRACKETED = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_YEAR = re.compile(r"([12])_?(\d{3})(_0+)?")
_ALSO = {
    "male": ("males", "men"),
    "female": ("females", "women"),
    "percent": ("%", "percentage", "porcentaje", "pourcentage", "percentagem", "porcentagem"),
    "unknown": ("ignorada", "ignorado", "desconocida", "inconnu"),
    "vertical_transmission_percent": (
        "transmisión vertical",
        "transmissão vertical",
        "transmission verticale",
    ),
    "child_survival_percent": (
        "supervivencia infantil",
        "sobrevivência infantil",
        "survie des enfants",
    ),
    "paternal_share_percent": ("proporción paterna", "proporção paterna", "part paternelle"),
    "double_share_percent": ("proporción doble", "proporção dupla", "part double"),
}
YEAR_HEADINGS = ("year", "ano", "annee")  # Normalised.
_SUM = r"(sub_?|sous_|grand_|gran_)?(totals?|totale|totales|totais|totaux)"
_TOTAL = re.compile(
    # "All other activities" adds up no rows.
    r"(?!.*(other|autres?|otr[oa]s|outr[oa]s|demas|demais|rest[eo]?)(_|$))"
    rf"({_SUM}(_.+)?|.+_{_SUM}|sum|suma|soma|overall|whole_.+|(les_)?deux_sexes|"
    r"(ensemble|conjunto|all|both|tod[oa]s?|amb[oa]s|tous|toute?s?)(_.+)?)"
)
_UNKNOWN = re.compile(
    r"((idade|edad|age)_)?(unknown|not_(stated|known)|ign\w*|desconocid.|desconhecid.|inconnue?|"
    r"(no|nao|non|sin|sem)_(espec|spec|declar|inform|precis|dato|determin)\w*)(_age)?"
)


@lru_cache(maxsize=4096, typed=True)
def normalised(content: Content) -> str:
    """Without letter case, accents or punctuation."""
    text = f"{content:g}" if isinstance(content, float) else str(content)
    return "_".join(re.findall(r"[^\W_]+|[+<>%‰‱]", folded(text[:200])))


def without_brackets(content: Content) -> str:
    """A heading without its unit or footnote: "percent (% a year)"."""
    return _BRACKETED.sub("", str(content)[:200])


def is_total(content: Content) -> bool:
    return _TOTAL.fullmatch(normalised(content)) is not None


def is_unknown(content: Content) -> bool:
    return _UNKNOWN.fullmatch(normalised(content)) is not None


def shown(content: Content, longest: int = 40) -> str:
    """For a message."""
    return f"{content:g}" if isinstance(content, float) else str(content)[:longest]


def age_span(content: Content) -> range | None:
    """The ages in a label, even one that Excel took for a date."""
    dated = (ages for text in as_age_groups(content) if (ages := ages_in(text)) and len(ages) == 5)
    return next(dated, None) or ages_in(shown(content))


def as_age_groups(content: Content) -> Iterator[str]:
    """Excel turns 5-9 and 10-14 into dates."""
    dates = [content] if isinstance(content, date) else []
    if isinstance(content, str) and len(content) <= 6 and "-" in content:
        for pattern, text in (("%d-%b-%Y", f"{content}-2000"), ("%b-%y", content)):
            with suppress(ValueError):
                dates.append(datetime.strptime(text, pattern))
    for day in dates:
        yield f"{day.month}_{day.year % 100}"
        yield "_".join(str(part) for part in sorted((day.day, day.month)))


def names_of(item: Item | Row) -> list[str]:
    """Its id, and its label in every language. Of two that clash, the later should count."""
    return [*_ALSO.get(item.id, ()), *in_every_language(item.label), item.id]


def year_in(content: Content) -> int | None:
    if isinstance(content, date):
        return content.year
    found = _YEAR.fullmatch(normalised(content)) or _YEAR.fullmatch(
        normalised(without_brackets(content))
    )
    return int(found[1] + found[2]) if found else None
