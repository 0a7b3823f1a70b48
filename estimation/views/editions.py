"""A form's side of the check for an old page. `parts/edition.html` is its hidden field."""

from typing import Any, cast

from django import forms
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from estimation.models import Projection
from estimation.services.editions import ChangedMeanwhileError


def posted_edition(request: HttpRequest) -> str:
    return request.POST.get("edition", "")


def form_edition(request: HttpRequest, newest: str, error: Exception | None = None) -> str:
    """A form that comes back keeps its edition, until its author has been told of a newer one."""
    if isinstance(error, ChangedMeanwhileError):
        return error.edition
    return request.POST.get("edition", newest)


def version_edition(
    request: HttpRequest, projection: Projection, error: Exception | None = None
) -> str:
    """That of every page of a projection, unless its view gives another."""
    return form_edition(request, str(projection.version), error)


class ChangesForm(forms.Form):
    """Saves only what was changed on the page, so that a colleague's other changes survive."""

    merged_fields: tuple[str, ...] = ()  # The form itself joins two people's changes to these.

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.initial.keys() & self.fields.keys():
            self.fields[name].show_hidden_initial = True

    def _value(self, name: str, shown: Any) -> Any:
        field = self.fields[name]
        try:
            return field.clean(field.prepare_value(shown))
        except forms.ValidationError:
            return shown

    def as_opened(self, name: str) -> Any:
        return self._value(name, self.data.get(self[name].html_initial_name, self.initial[name]))

    def changes(self) -> dict[str, Any]:
        """The fields that were changed on the page."""
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if name in self.initial and value != self.as_opened(name)
        }

    def show_theirs(self) -> None:
        """After a clash: in a field that only they changed, and beside one that both did."""
        mine = self.changes()
        self.data = data = cast(QueryDict, self.data).copy()
        for name in self.initial.keys() & self.fields.keys() - set(self.merged_fields):
            field, theirs = self.fields[name], self._value(name, self.initial[name])
            if theirs == self.as_opened(name):
                continue
            shown = field.prepare_value(self.initial[name])
            data[self[name].html_initial_name] = shown = "" if shown is None else str(shown)
            if name not in mine:
                data[self[name].html_name] = shown
            elif mine[name] != theirs:
                label = dict(getattr(field, "choices", ())).get(shown, shown)
                self.add_error(name, _('It is now "{value}".').format(value=label))


def refuse(form: forms.Form, error: Exception) -> None:
    """Put a service's refusal on the form, which keeps what was typed."""
    if isinstance(form, ChangesForm) and isinstance(error, ChangedMeanwhileError):
        form.show_theirs()
    form.add_error(None, str(error))
