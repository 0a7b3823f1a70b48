"""Make an aggregate, or change its members."""

import uuid
from typing import Any, cast

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from estimation.engine.text import InputError
from estimation.models import Projection
from estimation.services import aggregates, freshness
from estimation.views.editions import ChangesForm, posted_edition, refuse, version_edition
from estimation.views.fields import NameField
from orphansite import permissions
from orphansite.permissions import Access, Action, on_projection, user_of


class AggregateForm(ChangesForm):
    merged_fields = ("members",)
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    name = NameField(label=_("Name"))
    members: forms.ModelMultipleChoiceField = forms.ModelMultipleChoiceField(
        None,
        label=_("Members"),
        widget=forms.CheckboxSelectMultiple({"class": "ticks"}),
        help_text=_(
            "Choose places that do not overlap. Counts are added, and rates worked out again."
        ),
    )

    def merged(self, now: list[Projection]) -> tuple[str, list[Projection]]:
        """The name and members, with what was changed on the page done to those saved `now`."""
        shown = cast(QueryDict, self.data).getlist(self["members"].html_initial_name)
        ticked = [e for e in self.cleaned_data["members"] if e in now or str(e.pk) not in shown]
        added = [each for each in now if each not in ticked and str(each.pk) not in shown]
        return self.changes().get("name", self.initial["name"]), ticked + added


def _page(request: HttpRequest, aggregate: Projection | None) -> HttpResponse:
    user, initial = user_of(request), dict[str, Any]()
    offered = permissions.own_projections(user).order_by("name")
    if aggregate is not None:
        offered = offered.filter(team=aggregate.team_id).exclude(pk=aggregate.pk)
        initial = {
            "name": aggregate.name,
            "members": list(aggregate.members.values_list("projection", flat=True)),
        }
    form = AggregateForm(request.POST or None, initial=initial)
    members: Any = form.fields["members"]
    members.queryset = offered
    problem = None
    if form.is_valid():
        data = form.cleaned_data
        try:
            if aggregate is None:
                return redirect(
                    aggregates.create_aggregate(
                        data["id"], user, data["name"], list(data["members"])
                    )
                )
            name, ticked = form.merged(list(freshness.members_of(aggregate)))
            return redirect(
                aggregates.save_aggregate(aggregate.pk, user, name, ticked, posted_edition(request))
            )
        except InputError as error:
            refuse(form, problem := error)
    edition = version_edition(request, aggregate, problem) if aggregate else ""
    return render(request, "new/aggregate.html", {"form": form, "edition": edition})


def new(request: HttpRequest) -> HttpResponse:
    return _page(request, None)


@on_projection(Action.REDEFINE)
def edit(request: HttpRequest, access: Access) -> HttpResponse:
    if not access.projection.is_aggregate:
        raise Http404
    permissions.require_own(access.user, access.projection)
    return _page(request, access.projection)
