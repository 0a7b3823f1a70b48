"""Aggregates: sums of other projections, which they follow."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from uuid import UUID

from django.db import transaction
from django.db.models import Q

from estimation import kinds
from estimation.engine.analysis.aggregation import require_member_count
from estimation.engine.inputs.money import Currency, conversion
from estimation.engine.text import InputError, Text, _, joined
from estimation.formats.storage.attachments import PLAN
from estimation.formats.storage.settings import Settings
from estimation.formats.storage.state import MemberVersion, State
from estimation.models import Change, Member, Projection, Run
from estimation.services import changes, currencies, editions, freshness, projections, runs, storage
from estimation.services.captions import run_caption
from estimation.services.jobs import MemberResults, Project
from orphansite.teams.models import User


def shown_runs(members: Sequence[Projection]) -> list[Run]:
    require_member_count(len(members))
    shown = []
    for member in members:
        run = runs.standing(member).shown
        if run is None:
            raise InputError(_("{name} has no results yet.").format(name=member.name))
        shown.append(run)
    return shown


def _within(projection: Projection) -> set[UUID]:
    """It, and every aggregate that counts it."""
    found, newest = set[UUID](), {projection.pk}
    while newest:
        found |= newest
        newest = (
            set(Member.objects.filter(projection__in=newest).values_list("aggregate", flat=True))
            - found
        )
    return found


def _state_of_sum(name: str, shown: Sequence[Run], earlier: State | None) -> State:
    settings = [run.state.settings for run in shown]
    first, last = max(s.first_year for s in settings), min(s.last_year for s in settings)
    if first > last:
        raise InputError(_("These projections share no year."))
    illustrative = any(each.illustrative for each in settings)
    had = _currency_of(earlier) if earlier else Currency("US$", 1.0)
    currency = _shared_currency(settings) or had
    earlier = earlier and currencies.with_plan_converted(earlier, conversion(had, currency))
    return State(
        name[:200],
        Settings(
            first, last, kinds.AGGREGATE.model, illustrative=illustrative, **currency._asdict()
        ),
        attachments=earlier.attachments if earlier else {},
        members=tuple(
            MemberVersion(run.state.name, str(run.projection_id), run.version) for run in shown
        ),
    )


def _shared_currency(settings: Sequence[Settings]) -> Currency | None:
    is_shared = len({each.currency for each in settings}) == 1
    return Currency(settings[0].currency, settings[0].exchange_rate) if is_shared else None


def _currency_of(state: State) -> Currency:
    """That of an aggregate's own plan: the last that all its members shared."""
    versions = (
        Q(projection=m.projection, version=m.version) for m in state.members if m.projection
    )
    added = Change.objects.filter(reduce(or_, versions, Q(pk=None))).only("state")
    has_plan = PLAN.field in state.attachments
    shared = _shared_currency([each.state.settings for each in added]) if has_plan else None
    return shared or Currency(state.settings.currency, state.settings.exchange_rate)


def _sum_of(shown: Sequence[Run], aggregate: Projection | None) -> Project:
    """A caption needs its run's results read, so those of unchanged members are used again."""
    last = runs.own_runs(aggregate).first() if aggregate else None
    known = dict(zip(last.state.members, last.job_as(Project).members, strict=True)) if last else {}

    def member(run: Run) -> MemberResults:
        had = known.get(MemberVersion(run.state.name, str(run.projection_id), run.version))
        if had and had.result == run.result_id:
            return had
        return MemberResults(run.state.name, run.result_id or "", run_caption(run))

    return Project(tuple(map(member, shown)))


def _set_members(
    aggregate: Projection, members: Sequence[Projection], state: State, job: Project, author: User
) -> None:
    """Members stay within one team, so that an aggregate never shows what its team may not see."""
    if {member.team_id for member in members} != {aggregate.team_id} or not aggregate.is_aggregate:
        raise InputError(_("The members must all belong to one team. Copy the others into it."))
    holders = _within(aggregate)
    if holders & {member.pk for member in members}:
        raise InputError(_("An aggregate cannot contain itself."))
    aggregate.members.all().delete()
    Member.objects.bulk_create(Member(aggregate=aggregate, projection=each) for each in members)
    for holder in Projection.objects.filter(pk__in=holders, deleted_at=None):
        if twice := freshness.counted_twice(freshness.members_of(holder)):
            raise (
                InputError(twice) if holder == aggregate else InputError(twice).within(holder.name)
            )
    changes.record(
        aggregate, state, author, _("Set its {count} members").format(count=len(members))
    )
    runs.start(aggregate, state, job)


def create_aggregate(
    form_id: UUID, author: User, name: str, members: Sequence[Projection]
) -> Projection:
    shown = shown_runs(members)
    state, job = _state_of_sum(name, shown, None), _sum_of(shown, None)

    def asked(state: State) -> tuple[str, set[str]]:
        return state.name, {member.projection for member in state.members}

    with transaction.atomic():
        made = projections.new_row(
            form_id, members[0].team, state, lambda first: asked(first) == asked(state)
        )
        if not made.version:
            _set_members(made, members, state, job, author)
    return made


def save_aggregate(
    projection_id: UUID,
    author: User,
    name: str,
    members: Sequence[Projection],
    edition: str | None = None,
) -> Projection:
    """Change the aggregate that has this id, or else make it."""
    aggregate = Projection.objects.filter(pk=projection_id).first()
    if aggregate is None:
        return create_aggregate(projection_id, author, name, members)
    shown = shown_runs(members)
    job = _sum_of(shown, aggregate)
    with transaction.atomic():
        aggregate = projections.unlocked(aggregate)
        earlier = storage.current_state(aggregate)
        if (state := _state_of_sum(name, shown, earlier)) != earlier:
            own = replace(earlier, name=state.name, members=state.members)  # The years only follow.
            editions.require_kept(aggregate, edition, editions.undone_by(earlier, own))
            _set_members(aggregate, members, state, job, author)
    return aggregate


def follow_members(aggregate_id: UUID, summary: Text) -> None:
    """It waits until no member is being calculated, so as not to add old results to new."""
    this = Projection.objects.filter(pk=aggregate_id)
    this.update(is_behind=True)
    aggregate = this.first()
    if aggregate is None:
        return
    members = list(freshness.with_latest_run(freshness.members_of(aggregate)))
    is_following = not (aggregate.lock or aggregate.deleted_at)
    if is_following and any(map(freshness.is_waiting, members)):
        return
    try:
        shown = shown_runs(members) if is_following else []
        job = _sum_of(shown, aggregate)
        with transaction.atomic():
            locked = projections.held(aggregate_id)
            # Another worker may have got there first, and seen less. Upkeep then comes back to it.
            is_unchanged = locked is not None and locked.version == aggregate.version
            this.update(is_behind=not is_unchanged)
            if locked and is_unchanged and is_following:
                _add_again(locked, shown, job, summary)
    except InputError:  # None is left, or they share no year. Its last results stand, and say so.
        this.update(is_behind=False)


def _add_again(aggregate: Projection, shown: Sequence[Run], job: Project, summary: Text) -> None:
    earlier = storage.current_state(aggregate)
    deleted = aggregate.members.exclude(projection__deleted_at=None)
    names = [*earlier.left_out, *deleted.values_list("projection__name", flat=True)]
    left_out = tuple(
        name for name in dict.fromkeys(names) if all(name != m.name for m in job.members)
    )
    state = replace(_state_of_sum(aggregate.name, shown, earlier), left_out=left_out)
    if lost := [name for name in left_out if name not in earlier.left_out]:
        summary = _("Left out {name}, which was deleted").format(name=joined(lost, "; "))
    last = runs.own_runs(aggregate).first()
    if state != earlier or last is None or last.job != job:
        changes.record(aggregate, state, None, summary)
        runs.start(aggregate, state, job, is_urgent=False)
