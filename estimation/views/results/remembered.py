"""The years that a reader chose on one results page, kept in a cookie for the next."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.http import urlencode

from estimation.models import Projection
from estimation.views.common import planning_years, this_year_within
from estimation.views.results.choices import RESET, Choices, Opening, names_a_span

_COOKIE = "years"
_SPAN = ("from", "to")


def _subject(projection: Projection) -> str:
    """A baseline and its scenarios share a choice, which lapses with new planning years."""
    owner = projection.planned_by
    return f"{owner.pk.hex[:8]}-{owner.first_planning_year}-{owner.last_planning_year}"


def _kept(request: HttpRequest, projection: Projection) -> dict[str, str]:
    kept = QueryDict(request.COOKIES.get(_COOKIE, ""))
    if kept.get("of") != _subject(projection) or RESET in request.GET:
        return {}
    return {name: str(kept[name]) for name in (*_SPAN, "year") if name in kept}


def choices_for(request: HttpRequest, projection: Projection) -> Choices:
    """A download depends on its address alone, since a workbook or a script may fetch it again."""
    if "download" in request.GET:
        return Choices(request.GET)
    years, kept = planning_years(projection), _kept(request, projection)
    if names_a_span(request.GET):
        kept = {name: value for name, value in kept.items() if name not in _SPAN}
    year = this_year_within(years) if projection.planned_by.first_planning_year else None
    return Choices(request.GET, opening=Opening(years, year, kept))


def remember(
    request: HttpRequest, response: HttpResponse, projection: Projection, choices: Choices
) -> None:
    asked = {
        name: year for name, year in choices.shown_years.items() if request.GET.get(name) == year
    }
    if asked.keys() & _SPAN:
        asked |= {name: year for name, year in choices.shown_years.items() if name in _SPAN}
    if asked or RESET in request.GET:
        kept = {"of": _subject(projection)} | _kept(request, projection) | asked
        response.set_cookie(
            _COOKIE, urlencode(kept), secure=request.is_secure(), httponly=True, samesite="Lax"
        )
