"""The ids by which a team's DHIS2 knows indicators, ages and areas. They are entered once."""

from collections.abc import Mapping

from django.db import transaction

from estimation.formats.areas.dhis2 import Ids
from estimation.models import Dhis2Id
from estimation.services.editions import edition_of, require_seen
from orphansite.teams.models import Team


def ids_of(team: Team) -> Ids:
    held: dict[str, dict[str, str]] = {"indicators": {}, "ages": {}, "areas": {}, "attribute": {}}
    for kind, name, uid in team.dhis2_ids.order_by("pk").values_list("kind", "name", "uid"):
        held[kind][name] = uid
    return Ids(held["indicators"], held["ages"], held["areas"], held["attribute"].get("", ""))


@transaction.atomic
def save_ids(team: Team, changed: Mapping[tuple[str, str], str], opened_on: str) -> None:
    """`changed` is by kind and name, and "" removes an id. Others stay as colleagues left them."""
    Team.objects.select_for_update().get(pk=team.pk)
    held = {(each.kind, each.name): each for each in team.dhis2_ids.all()}
    if all(uid == (held[key].uid if key in held else "") for key, uid in changed.items()):
        return
    require_seen(opened_on, edition_of(ids_of(team)))
    Dhis2Id.objects.filter(pk__in=[held[key].pk for key in changed if key in held]).delete()
    ids = ids_of(team)
    for (kind, name), uid in changed.items():
        if uid and kind != "attribute":
            getattr(ids, kind)[name] = uid
    Ids(ids.indicators, ids.ages, ids.areas, changed.get(("attribute", ""), "")).require_valid()
    Dhis2Id.objects.bulk_create(
        Dhis2Id(team=team, kind=kind, name=name, uid=uid)
        for (kind, name), uid in changed.items()
        if uid
    )
