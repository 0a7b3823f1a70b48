"""The one way in which a projection's inputs change: a new version, a record, and a run."""

from collections.abc import Callable

from django.db import transaction
from django.utils import timezone

from estimation.engine.inputs import Inputs
from estimation.engine.text import InputError, Text, _
from estimation.models import Change, InputTable, Projection
from estimation.services import runs, storage
from estimation.services.storage import Packed, State
from orphansite.teams.models import User

_MOST_TRIES = 20


def change(
    projection: Projection,
    author: User,
    edit: Callable[[Inputs], Inputs],
    summary: Text,
    reason: str = "",
    fit: bool = False,
) -> Change | None:
    """Apply `edit` to the newest inputs. Returns None if nothing came of it.

    No lock is held while `edit` works. If someone else saves meanwhile, it is applied again.
    """
    for _try in range(_MOST_TRIES):
        projection.refresh_from_db()
        state = storage.current_state(projection)
        before = storage.inputs_from(state)
        after = edit(before)
        after.require_valid()
        packed = Packed()
        new_state = storage.pack_inputs(after, packed, (before, state))
        if new_state == state and (projection.wants_fit or not fit):
            return None
        with transaction.atomic():
            locked = Projection.objects.select_for_update().get(pk=projection.pk)
            if locked.input_lock:
                raise InputError(locked.input_lock)
            if locked.version != projection.version:
                continue
            packed.store()
            projection.wants_fit = locked.wants_fit or fit
            made = record(projection, after, new_state, author, summary, reason)
            runs.start(projection, after, new_state)
            pass_on(projection, new_state, author)
            return made
    raise InputError(_("Many people are saving this projection at once. Save again."))


def record(
    projection: Projection,
    inputs: Inputs,
    state: State,
    author: User | None,
    summary: Text,
    reason: str = "",
) -> Change:
    """Make `state` the projection's next version. The caller holds the projection's row."""
    changed = {
        "version": projection.version + 1,
        "name": inputs.name[:200],
        "place": str(inputs.place)[:300],
        "settings": state["settings"],
        "sources_id": state["sources"],
        "wants_fit": projection.wants_fit,
        "changed_at": timezone.now(),
        "changed_by_id": author.pk if author else projection.changed_by_id,
    }
    Projection.objects.filter(pk=projection.pk).update(**changed)
    vars(projection).update(changed)

    held = {row[0]: row[1:] for row in projection.tables.values_list("key", "values", "note")}
    wanted = {key: (digest, state["notes"].get(key, "")) for key, digest in state["tables"].items()}
    projection.tables.filter(key__in=[key for key in held if held[key] != wanted.get(key)]).delete()
    InputTable.objects.bulk_create(
        InputTable(
            projection=projection, key=key, values_id=digest, note=note, version=projection.version
        )
        for key, (digest, note) in wanted.items()
        if held.get(key) != (digest, note)
    )
    return projection.changes.create(
        version=projection.version,
        author=author,
        summary=summary.to_json(),
        reason=reason,
        state=state,
    )


def record_and_run(
    projection: Projection, state: State, author: User | None, summary: Text
) -> None:
    """For scenarios and aggregates, whose states are put together from what is stored already."""
    inputs = storage.inputs_from(state)
    record(projection, inputs, state, author, summary)
    runs.start(projection, inputs, state)


def pass_on(baseline: Projection, state: State, author: User | None) -> None:
    """Scenarios follow their baseline, unless they are locked. The caller holds its row."""
    following = baseline.scenarios.filter(is_official=False, is_archived=False, deleted_at=None)
    for scenario in following.select_for_update():
        own = state | {"name": scenario.name, "scenario": scenario.scenario}
        if own != storage.current_state(scenario):
            summary = _("Followed its baseline to version {version}").format(
                version=baseline.version
            )
            record_and_run(scenario, own, author, summary)


def restore(projection: Projection, author: User, earlier: Change) -> Change | None:
    """Bring an earlier version back as a new one. Nothing in between is lost."""
    summary = _("Restored version {version}").format(version=earlier.version)
    return change(projection, author, lambda _now: storage.inputs_from(earlier.state), summary)


@transaction.atomic
def name_version(version: Change, name: str) -> None:
    """A named version's results are kept too."""
    Change.objects.filter(pk=version.pk).update(name=name)
    if name:
        version.projection.runs.filter(version=version.version).update(is_kept=True)
