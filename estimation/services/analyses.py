"""Uncertainty analyses: draws in small chunks on any number of workers, then their percentiles.

An analysis is a run that collects. It keeps a few chunks queued at a time, so a
planner's save never waits behind more than one, and is queued itself when they are all done.
With quick draws it then chooses more to run, and collects again, until their check passes or it
falls back to exact draws.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.spec import ORPHAN_BANDS, Line
from estimation.engine.indicators.summaries import SUMMARIES
from estimation.engine.models.registry import MODELS
from estimation.engine.progress import Progress
from estimation.engine.text import InputError, _
from estimation.engine.uncertainty.draws import Sampler
from estimation.engine.uncertainty.quick import QuickDraws
from estimation.engine.uncertainty.ranges import (
    MAIN_INDICATORS,
    REAL_RUNS,
    Gaps,
    Ranges,
    require_draws,
)
from estimation.engine.uncertainty.ranges import ranges_of as percentiles_of
from estimation.formats.storage import records
from estimation.formats.storage.container import Container
from estimation.formats.storage.state import State
from estimation.models import Change, Projection, Run
from estimation.models.job import Job
from estimation.services import runs, storage
from estimation.services.jobs import Variant, filled_in

Status = Run.Status
_QUEUED_AT_ONCE = 12
MOST_ADDED_LINES = 40
# Every draw of these is kept, so that what a scenario averts has a range too.
COMPARED: tuple[Line, ...] = (
    ("new_infections", "both", "15+"),
    ("new_infections", "both", "0-14"),
    ("aids_deaths", "both", "all"),
    ("orphans_new", "both", "0-17"),
    ("orphans_total", "both", "0-17"),
    ("treatment_cost", "both", "all"),
    ("support_cost", "both", "all"),
    ("orphans_aids", "both", "0-17"),
    ("new_infections", "both", "all"),
    ("on_art", "both", "all"),
)
USUAL_LINES: tuple[Line, ...] = (
    *COMPARED,
    *SUMMARIES["headlines"].lines,
    *(
        (name, "both", INDICATORS[name].bands[0])
        for name in (*MAIN_INDICATORS, "orphans_non_aids", "orphans_aids_share")
    ),
    *((name, "both", age) for name in ("orphans_total", "orphans_aids") for age in ORPHAN_BANDS),
    *((name, "both", age) for name in ("hiv_population", "aids_deaths") for age in ("15+", "0-14")),
    ("hiv_incidence", "both", "15-49"),
)
# Quick draws can afford every total and every summary table. Spectrum's own counts are not drawn.
_WIDER_LINES: tuple[Line, ...] = tuple(
    line
    for line in (
        *((each.id, each.sexes[0], each.bands[0]) for each in INDICATORS.values()),
        *(line for table in SUMMARIES.values() for line in table.lines),
    )
    if "spectrum" not in line[0]
)
_prepared: dict[str, QuickDraws] = {}


@dataclass(frozen=True)
class Analysis(Job):
    """`count` draws, `chunk` at a time. It is performed last, to find their percentiles."""

    count: int
    seed: int
    chunk: int
    lines: tuple[Line, ...]
    variant: Variant
    quick: bool = False
    fell_back: bool = False
    partners: tuple[int, ...] = ()  # The runs that it is compared with, which fall back with it.
    asked: int = 0  # How many of the lines were asked for. Quick draws add more.
    chosen: tuple[int, ...] = ()  # For quick draws, those to run so far.
    rounds: int = 0  # How often it has gone back to collecting.
    is_stopped: bool = False  # Cancelled, and making do with the draws that were done.
    kind = "ranges"
    is_cancellable = is_handed_on = True

    @property
    def numbers(self) -> Sequence[int]:
        """The draws to run."""
        return self.chosen if self.quick else range(self.count)

    def turns_done(self) -> int:
        return self.rounds

    def _key(self, state: State) -> str:
        return state.fingerprint(self.kind, replace(self, chosen=(), rounds=0))

    def prepared(self, state: State) -> QuickDraws:
        """A worker keeps the last two, since it takes many chunks of each."""
        key = self._key(state)
        if (draws := _prepared.get(key)) is None:
            members = [self.variant.of(filled_in(each)) for each in _leaves(state)]
            sampler = Sampler(members, self.lines, self.seed)
            for old in list(_prepared)[:-1]:
                _prepared.pop(old, None)
            draws = _prepared[key] = QuickDraws(sampler, self.count)
        return draws

    def perform(self, run: Run, progress: Progress) -> bytes:
        """Empty if it collects again. It is no longer this worker's run, so nothing is stored."""
        draws = self.prepared(run.state)
        if self.quick and not self.chosen:
            _collect_again(run, replace(self, chosen=tuple(draws.first)), afresh=True)
            return b""
        chunks = (Container.from_bytes(storage.output_of(each), "draws") for each in chunks_of(run))
        gaps = [chunk.arrays["gaps"].astype(np.float32) for chunk in chunks]
        if any(batch.shape[:2] != draws.sampler.central.shape for batch in gaps):
            raise InputError(_("Orphansite was upgraded during these draws. Draw them again."))
        ranges = self._quick(run, draws, gaps) if self.quick else self._exact(draws, gaps, progress)
        if ranges is None:
            return b""
        _prepared.pop(self._key(run.state), None)
        return records.ranges_to_bytes(ranges)

    def _quick(self, run: Run, draws: QuickDraws, gaps: list[Gaps]) -> Ranges | None:
        """They have no swings until those are asked for: see `Swings`."""
        real = np.concatenate(gaps, axis=-1)
        wanted = draws.next_runs(self.chosen, real)
        if wanted is None:
            _collect_again(run, self.fallen_back(), afresh=True)
            for partner in Run.objects.filter(pk__in=self.partners):
                _fall_back_with(partner, self)
        elif wanted:
            _collect_again(run, replace(self, chosen=(*self.chosen, *wanted)))
        else:
            return draws.ranges(self.chosen, real, COMPARED)
        return None

    def _exact(self, draws: QuickDraws, gaps: list[Gaps], progress: Progress) -> Ranges:
        sampler = draws.sampler
        kept = {
            line: sampler.central[row, :, None]
            + np.concatenate([batch[row] for batch in gaps], axis=-1)
            for row, line in enumerate(sampler.lines)
            if line in COMPARED
        }
        ranges = percentiles_of(sampler.years, sampler.lines, sampler.central, gaps, self.seed)
        swings = None if self.is_stopped else sampler.swings(progress)
        return replace(ranges, kept=kept, fell_back=self.fell_back, swings=swings)

    def fallen_back(self) -> "Analysis":
        """With fewer lines, since every draw of each is held at once."""
        lines = self.lines[: self.asked or None]
        return replace(self, quick=False, fell_back=True, chosen=(), lines=lines)

    def finished(self, run: Run) -> None:
        chunks_of(run).delete()


@dataclass(frozen=True)
class Draws(Job):
    """A chunk of an analysis, which is its parent and holds the inputs."""

    first: int
    stop: int
    kind = "draws"

    def perform(self, run: Run, progress: Progress) -> bytes:
        analysis = Run.objects.filter(pk=run.parent_id or 0).first()
        if analysis is None:
            raise InputError(_("Cancelled."))
        plan = analysis.job_as(Analysis)
        gaps = plan.prepared(analysis.state).sampler.gaps(plan.numbers[self.first : self.stop])
        return Container("draws", arrays={"gaps": gaps.astype(float)}).to_bytes()

    def finished(self, run: Run) -> None:
        advance(run.parent_id or 0)


@dataclass(frozen=True)
class Swings(Job):
    """Each assumption alone, for quick or cancelled draws. Only one page shows them."""

    lines: tuple[Line, ...]
    kind = "swings"

    def perform(self, run: Run, progress: Progress) -> bytes:
        sampler = Sampler([filled_in(each) for each in _leaves(run.state)], self.lines, 0)
        if tuple(sampler.lines) != self.lines:
            raise InputError(_("Orphansite was upgraded during these draws. Draw them again."))
        return Container(self.kind, arrays={"swings": sampler.swings(progress)}).to_bytes()

    @classmethod
    def added_to(cls, ranges: Ranges, run: Run) -> Ranges:
        swings = Container.from_bytes(storage.output_of(run), cls.kind).arrays["swings"]
        return replace(ranges, swings=swings)


def forget() -> None:
    """Only the worker that ends an analysis knows that it is over."""
    _prepared.clear()


@transaction.atomic
def _collect_again(analysis: Run, plan: Analysis, afresh: bool = False) -> None:
    Projection.objects.select_for_update().get(pk=analysis.projection_id)
    analysis.job = replace(plan, rounds=plan.rounds + 1)
    if runs.update_if_held(analysis, status=Status.COLLECTING, parameters=analysis.parameters):
        if afresh:
            chunks_of(analysis).delete()
        advance(analysis.pk)


def _fall_back_with(partner: Run, failed: Analysis) -> None:
    """Exact draws cannot be subtracted from quick ones."""
    analysis = analysis_of(partner)
    if analysis is not None and analysis.status != Status.FAILED:
        had = analysis.job_as(Analysis)
        if had.quick and (had.count, had.seed) == (failed.count, failed.seed):
            with suppress(InputError):  # The team is busy; Compare still offers to draw.
                _replace_analysis(partner, replace(had.fallen_back(), rounds=0), ())


def _analyses(run: Run) -> QuerySet[Run]:
    return run.companions.filter(kind=Analysis.kind).defer("state").order_by("-created_at", "-pk")


def analysis_of(run: Run) -> Run | None:
    """The newest, whether it is finished or not."""
    return _analyses(run).first()


def finished_of(run: Run) -> list[Run]:
    """Newest first. A run that was downloaded, named or shared keeps its earlier ones."""
    return list(_analyses(run).filter(status=Status.DONE))


def shown_of(run: Run, chosen: str = "", as_of: datetime | None = None) -> Run | None:
    """The newest finished one; or that whose id is `chosen`; or the one shown at a past time."""
    found = [each for each in finished_of(run) if as_of is None or each.created_at <= as_of]
    return next((each for each in found if str(each.pk) == chosen), found[0] if found else None)


def ranges_of(run: Run, chosen: str = "", as_of: datetime | None = None) -> Ranges | None:
    analysis = shown_of(run, chosen, as_of)
    return storage.ranges_in(analysis.result_id) if analysis and analysis.result_id else None


def plan_for(compared: Sequence[Run]) -> dict[str, int]:
    """Draws for a comparison: those that a side already has, and exact ones before quick ones."""
    had = sorted(filter(None, map(ranges_of, compared)), key=lambda ranges: ranges.is_quick)
    # Quick draws pair only if the same ones are really run, as for a baseline and its scenarios.
    are_kin = len({run.projection.baseline_id or run.projection_id for run in compared}) < 2
    if not had:
        return {"draws": 1000, "seed": 1, "quick": are_kin}
    differ = len({each.pairing for each in had}) > len({(each.seed, each.draws) for each in had})
    quick = had[0].is_quick and are_kin and not differ
    return {"draws": had[0].draws, "seed": had[0].seed, "quick": quick}


def chunks_of(analysis: Run) -> QuerySet[Run]:
    return analysis.companions.order_by("pk")


def _leaves(state: State) -> Iterator[State]:
    """The inputs to draw from: an aggregate's are those of its members, as they were added."""
    for member in state.members:
        version = {"projection": member.projection or None, "version": member.version}
        # A run has a scenario's tables filled in already. History outlasts it.
        finished = Run.objects.filter(**version, kind=Run.PROJECTION, status=Status.DONE)
        own = finished.first() or Change.objects.filter(**version).first()
        if own is None:
            problem = _("The run of {name} that this aggregate added is no longer kept.")
            raise InputError(problem.format(name=member.name))
        yield from _leaves(own.state)
    if not state.members:
        yield state


def may_draw(run: Run) -> bool:
    """A projection's own run, or one that a comparison has carried on."""
    job = run.job
    is_projected = run.kind == Run.PROJECTION or (isinstance(job, Variant) and bool(job.last_year))
    return is_projected and not run.projection.is_estimate


def start(
    run: Run,
    draws: int,
    seed: int,
    added: Sequence[Line] = (),
    quick: bool = False,
    partners: Sequence[Run] = (),
) -> None:
    """Unless the run has the same one. Earlier ranges stay if they may have been handed on."""
    require_draws(draws, seed)
    if len(added) > MOST_ADDED_LINES:
        raise InputError(_("Add at most {limit} series.").format(limit=MOST_ADDED_LINES))
    cost = sum(1 / MODELS[leaf.settings.model].draws_a_chunk for leaf in _leaves(run.state))
    cost *= 2 if run.projection.baseline_id else 1  # Most scenarios run their baseline too.
    job, asked = run.job, tuple(dict.fromkeys([*USUAL_LINES, *added]))
    variant = job if isinstance(job, Variant) else Variant()
    chunk, quick = max(1, round(1 / cost)), quick and draws > REAL_RUNS
    lines = tuple(dict.fromkeys([*asked, *_WIDER_LINES])) if quick else asked
    others = tuple(each.pk for each in partners if each != run)
    plan = Analysis(draws, seed, chunk, lines, variant, quick, partners=others, asked=len(asked))
    _replace_analysis(run, plan, added)


@transaction.atomic
def _replace_analysis(run: Run, plan: Analysis, added: Sequence[Line]) -> None:
    Projection.objects.select_for_update().get(pk=run.projection_id)
    if earlier := analysis_of(run):
        had = earlier.job_as(Analysis)
        is_same = (had.count, had.seed) == (plan.count, plan.seed) and {*added} <= {*had.lines}
        is_as_exact = had.quick == plan.quick or had.fell_back
        if is_same and is_as_exact and earlier.status != Status.FAILED:
            return
        if not (run.is_kept and earlier.is_done):
            earlier.delete()
    if runs.waiting_for(run.projection) + _QUEUED_AT_ONCE > max(
        settings.MOST_WAITING_RUNS, _QUEUED_AT_ONCE
    ):
        raise InputError(_("Your team has too many runs waiting. Try again soon."))
    analysis = runs.new_run(run.projection, plan, run.state, run)
    analysis.status = Status.COLLECTING
    analysis.save()
    advance(analysis.pk)


@transaction.atomic
def advance(analysis_id: int, stop: bool = False) -> None:
    """Queue more chunks, or the percentiles. `stop` makes do with the draws that are done."""
    collecting = Run.objects.filter(pk=analysis_id, status=Status.COLLECTING)
    own = Run.objects.filter(pk=analysis_id).first() if stop else None
    if own and not own.job_as(Analysis).is_stopped:
        # Between its rounds, and for its last step, it is queued or running.
        collecting = Run.objects.filter(pk=own.pk, status__in=(Status.COLLECTING, *Run.WAITING))
    Projection.objects.select_for_update().filter(pk__in=collecting.values("projection")).first()
    analysis = collecting.first()
    if analysis is None:
        return
    plan, chunks = analysis.job_as(Analysis), chunks_of(analysis)
    statuses = list(chunks.values_list("status", flat=True))
    needed, done = len(plan.numbers), statuses.count(Status.DONE)
    latest = chunks.defer("state").last()
    starts = range(latest.job_as(Draws).stop if latest else 0, needed, plan.chunk)
    failed = chunks.filter(status=Status.FAILED).first() if Status.FAILED in statuses else None
    if failed or (stop and (plan.quick or not done)):
        collecting.update(status=Status.FAILED, words=failed.words if failed else _("Cancelled."))
        chunks.delete()
    elif stop or (done == len(statuses) and not starts):
        chunks.exclude(status=Status.DONE).delete()
        if stop:
            drawn = (each.job_as(Draws) for each in chunks.all())
            count = sum(each.stop - each.first for each in drawn)
            analysis.job = replace(plan, count=count, is_stopped=True)
        analysis.status, analysis.progress, analysis.words = Status.QUEUED, 95, None
        if plan.quick:  # It may need more runs, and progress should not go back.
            analysis.progress = _percent(needed, plan)
        runs.send_new(analysis)
    else:
        for first in starts[: max(done + _QUEUED_AT_ONCE - len(statuses), 0)]:
            chunk = Draws(first, min(first + plan.chunk, needed))
            runs.send_new(runs.new_run(analysis.projection, chunk, analysis.state.bare(), analysis))
        count = min(done * plan.chunk, needed)
        words = (
            _("Quick draws failed their own check, so all are being run: {done} of {count}")
            if plan.fell_back
            else _("{done} of {count} draws")
        ).format(done=count, count=needed)
        collecting.update(progress=_percent(count, plan), words=words)


def _percent(done: int, plan: Analysis) -> int:
    """Quick draws do not know how many runs they will need."""
    return round(95 * (1 - 0.3 ** (done / REAL_RUNS)) if plan.quick else 95 * done / plan.count)


def advance_all() -> None:
    """A chunk that failed, or whose worker died as it finished, tells nobody."""
    for analysis_id in Run.objects.filter(status=Status.COLLECTING).values_list("pk", flat=True):
        advance(analysis_id)
