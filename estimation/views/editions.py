"""A form's side of the check for an old page. `parts/edition.html` is its hidden field."""

from django.http import HttpRequest

from estimation.services.editions import ChangedMeanwhileError


def posted_edition(request: HttpRequest) -> str:
    return request.POST.get("edition", "")


def form_edition(request: HttpRequest, newest: str, error: Exception | None = None) -> str:
    """A form that comes back keeps its edition, until its author has been told of a newer one."""
    if isinstance(error, ChangedMeanwhileError):
        return error.edition
    return request.POST.get("edition", newest)
