"""One search for pages, input tables, indicators and the manual, in the reader's language."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import Truncator

from estimation.engine.indicators import INDICATORS
from estimation.engine.text import _, folded
from estimation.services import storage
from estimation.views.common import projection_page
from estimation.views.menu import has_page, projection_menu, results_address
from orphansite import manual
from orphansite.languages import language
from orphansite.permissions import Access, Action, on_projection

_LONGEST_QUERY, _FIRST_SHOWN, _EXCERPT = 100, 6, 170


@dataclass(frozen=True)
class Found:
    """`also` is searched but not shown, such as an id or the names of rows."""

    title: str
    address: str
    text: str = ""
    also: str = ""
    language: str = ""


def _plain(text: str) -> str:
    """Words without capitals or accents, each after a space."""
    return " " + re.sub(r"[\W_]+", " ", folded(text))


def _matches(candidates: Iterable[Found], query: str) -> list[Found]:
    """Those where each word of the query begins a word. Matches in the title come first."""
    # A plural finds the singular too.
    words = [f" {w.removesuffix('s') if len(w) > 4 else w}" for w in _plain(query).split()]
    ranked = []
    for each in candidates if words else ():
        title = _plain(each.title)
        whole = title + _plain(f"{each.also} {each.text}")
        if all(word in whole for word in words):
            ranked.append((sum(word not in title for word in words), each))
    return [each for _misses, each in sorted(ranked, key=lambda pair: pair[0])]


def _excerpt(text: str, query: str) -> str:
    """From the first sentence that has the query's longest word."""
    word = max(_plain(query).split(), key=len)
    sentences = re.split(r"(?<=[.?!]) ", text)
    first = next((index for index, each in enumerate(sentences) if word in _plain(each)), 0)
    return Truncator(" ".join(sentences[first:])).chars(_EXCERPT)


def _glossary(anchor: str) -> str:
    return f"{reverse('manual', args=['glossary'])}#{anchor}"


def _pages(access: Access | None) -> Iterator[Found]:
    for entry in projection_menu(access, "") if access else ():
        for page in entry.pages:
            yield Found(str(page.label), page.address, also=str(entry.label))


def _tables(access: Access | None) -> Iterator[Found]:
    """A projection's own lead to their grids. Without one, they lead to the glossary."""
    own = access.projection if access and access.projection.kind.has_inputs else None
    if own:
        inputs = storage.inputs_of(own)
        specs = [spec for key, spec in inputs.specs.items() if key in inputs.tables]
    else:
        specs = [spec for _label, group in manual.INPUT_GROUPS for spec in group]
    for spec in specs:
        address = (
            reverse("editor", args=[own.pk, spec.key]) if own else _glossary(f"table-{spec.key}")
        )
        rows = " ".join(str(row.label) for row in spec.rows)
        yield Found(str(spec.label), address, str(spec.help), f"{spec.key} {rows}")


def _indicators(access: Access | None) -> Iterator[Found]:
    own = access.projection if access and has_page(access.projection, "indicators") else None
    for name, each in INDICATORS.items():
        address = (
            f"{results_address(own, 'indicators')}?indicator={name}" if own else _glossary(name)
        )
        yield Found(str(each.label), address, str(each.definition), name)


def _manual() -> Iterator[Found]:
    for name, title in manual.TITLES.items():
        page = reverse("manual", args=[name])
        for part in manual.sections(name, language()):
            heading = f"{title} › {part.heading}" if part.heading else str(title)  # noqa: RUF001
            address = f"{page}#{part.anchor}" if part.anchor else page
            yield Found(heading, address, part.text, language=part.language)


def _context(request: HttpRequest, access: Access | None) -> dict[str, object]:
    query = request.GET.get("words", "").strip()[:_LONGEST_QUERY]
    groups = []
    for label, candidates in (
        (_("Pages"), _pages(access)),
        (_("Input tables"), _tables(access)),
        (_("Indicators"), _indicators(access)),
        (_("Manual"), _manual()),
    ):
        if found := [(each, _excerpt(each.text, query)) for each in _matches(candidates, query)]:
            groups.append((label, found[:_FIRST_SHOWN], found[_FIRST_SHOWN:]))
    return {"sought": query, "groups": groups}


@login_not_required
def search(request: HttpRequest) -> HttpResponse:
    return render(request, "search/site.html", _context(request, None))


@on_projection(Action.VIEW)
def search_within(request: HttpRequest, access: Access) -> HttpResponse:
    template = "search/projection.html"
    return projection_page(request, access, template, "", 200, **_context(request, access))
