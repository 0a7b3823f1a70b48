"""What a post to an editor does: check the typing, run a tool, or save."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from estimation.engine.arrays import Array
from estimation.engine.editing.survey_curve import (
    SurveyCurve,
    fit_surveys,
    usual_start_year,
    with_curve,
)
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.tables.cells import Cell, changed_cells
from estimation.engine.text import InputError, Notice, Text, _
from estimation.formats import table_files
from estimation.formats.spreadsheets.numbers import AmbiguousNumberError
from estimation.formats.spreadsheets.reader import RepeatedLabelError
from estimation.services import storage, table_edits
from estimation.services.table_edits import ConflictError, RejectedCellsError, TableEdit
from estimation.views.editor import cautions
from estimation.views.editor.bench import Bench
from estimation.views.editor.disputes import Dispute, Disputes
from estimation.views.editor.draft import Draft
from estimation.views.editor.tools import TOOLS
from orphansite.permissions import Access


@dataclass
class Outcome:
    action: str = ""
    is_saved: bool = False
    is_stale: bool = False  # The draft could not even be read.
    needs_reload: bool = False
    error: Text | None = None
    problems: list[Notice] = field(default_factory=list)
    question: str = ""  # "decimal_mark" or "repeated"
    disputes: Disputes = field(default_factory=Disputes)
    undecided: list[Dispute] = field(default_factory=list)
    cautions: list[Notice] = field(default_factory=list)
    rebased_cells: list[Cell] = field(default_factory=list)  # Saved anew since the page loaded.
    epp_digest: str = ""


def act(access: Access, bench: Bench) -> Outcome:
    form = bench.request.POST
    outcome = Outcome(form.get("action", "save"), epp_digest=form.get("epp", ""))
    try:
        bench.draft = bench.draft.as_posted(form)
    except InputError as error:
        return replace(outcome, error=error.text, is_stale=True)
    outcome.disputes = Disputes.posted(form.get("disputes", ""))
    side, _colon, name = outcome.action.partition(":")
    if side in ("mine", "theirs"):
        outcome.disputes.decide(bench.draft, side == "mine", name)
    try:
        if outcome.action in TOOLS:
            TOOLS[outcome.action](bench)
            if bench.epp is not None:
                outcome.epp_digest = storage.hold_epp(bench.epp)
        reading = bench.draft.read()
        outcome.problems = reading.problems
        outcome.question = "decimal_mark" if reading.is_ambiguous else ""
        if outcome.action in ("save", "fit_surveys", "mine", "theirs"):
            if reading.problems:
                raise RejectedCellsError(reading.problems)
            if not any(outcome.disputes.undecided(bench.draft)):
                _save(access, bench, outcome, reading.cells, reading.values)
    except RejectedCellsError as error:
        outcome.problems, outcome.error = (
            error.problems,
            _("Nothing was saved. Correct the marked cells."),
        )
    except ConflictError as conflict:
        _show_both(access, bench, outcome, conflict)
    except InputError as error:
        outcome.error = error.text
        questions = {AmbiguousNumberError: "decimal_mark", RepeatedLabelError: "repeated"}
        outcome.question = questions.get(type(error), "")
    outcome.undecided = list(outcome.disputes.undecided(bench.draft))
    outcome.cautions = list(cautions.proportions(bench.draft, bench.draft.read().values))
    return outcome


def survey_curve(bench: Bench, surveys: Array) -> SurveyCurve:
    is_given = "start_year" in bench.request.POST
    start = (
        bench.year("start_year", _("The epidemic began in"))
        if is_given
        else usual_start_year(bench.inputs)
    )
    return fit_surveys(bench.draft.years, surveys[0], start)


def _save(
    access: Access, bench: Bench, outcome: Outcome, cells: dict[Cell, float], values: Array
) -> None:
    draft = bench.draft
    then: Callable[[Inputs], Inputs] | None = None
    if outcome.action == "fit_surveys" and draft.spec.key == "surveys":
        curve = survey_curve(bench, values)
        bench.remarks += [_("The fitted curve is now this projection's prevalence.")]
        bench.remarks += [curve.assumed] if curve.assumed else []
        then = partial(with_curve, curve=curve)
    elif outcome.epp_digest:
        digest, outcome.epp_digest = outcome.epp_digest, ""
        then = partial(table_files.with_epp, curves=storage.held_epp(digest), key=draft.spec.key)
        outcome.epp_digest = digest  # Still wanted if this save meets a conflict.
    reason = bench.request.POST.get("reason", "")
    edit = TableEdit(
        draft.spec, draft.first_year, draft.base, cells, draft.base_note, draft.note, reason, then
    )
    table_edits.save_table(access.projection, access.user, edit)
    bench.draft = _newest(access, bench, outcome)
    outcome.is_saved, outcome.disputes = True, Disputes()
    outcome.epp_digest = ""
    # Their pages say which of the two leads, with a button that must know of this save.
    has_button = draft.spec.key == "incidence" and bench.inputs.has_prevalence
    outcome.needs_reload |= draft.spec.key == "prevalence" or has_button


def _newest(access: Access, bench: Bench, outcome: Outcome) -> Draft:
    state = storage.current_state(access.projection)
    bench.inputs = storage.inputs_from(state)
    newest = Draft.fresh(bench.draft.spec, bench.inputs, state)
    width = min(newest.base.shape[1], bench.draft.base.shape[1])
    outcome.rebased_cells = changed_cells(bench.draft.base[:, :width], newest.base[:, :width])
    outcome.needs_reload = newest.base.shape != bench.draft.base.shape
    return newest


def _show_both(access: Access, bench: Bench, outcome: Outcome, conflict: ConflictError) -> None:
    """Keep my typing over their saved table, until each cell that we both changed is decided."""
    bench.draft = bench.draft.rebased(_newest(access, bench, outcome))
    outcome.needs_reload = False
    authors = table_edits.last_authors(access.projection, bench.draft.spec.key, conflict)
    outcome.disputes = Disputes.of(bench.draft, authors)
