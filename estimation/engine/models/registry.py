"""The models, each declared once. Nothing else asks for a model by name."""

from dataclasses import dataclass
from typing import Protocol

from estimation.engine.text import InputError, Text, _


@dataclass(frozen=True)
class Model:
    """A way to get an `Epidemic` from `Inputs`.

    Attributes
    ----------
    runner
        "module:function", from `Inputs` to an `Epidemic` and a list of notices. It is named and
        not imported, so that the web process loads neither numba nor leapfrog.
    tables
        It reads the tables that have this among their `TableSpec.models`.
    stages
        "module:function", from `Inputs` to the model's outline, for quick draws.
    needs_file, needs_table
        It runs only on a projection from a Spectrum file, or one that has this table.
    follows_inputs
        False if no edit to the epidemic's inputs moves it.
    is_threadable
        It releases the GIL, so draws may share a process.
    draws_a_chunk
        How many draws take it under a second.
    counts_care
        It counts the second line, cotrimoxazole and early diagnosis, which others are given.
    cuts_by_dropout
        Patients leave only by death or dropout, so a fall in coverage needs more dropout.
    cautions
        What a briefing says of its limits.
    more_art_caution
        What a comparison says if more treatment gives more deaths.
    """

    id: str
    label: Text
    runner: str
    tables: str
    stages: str = ""
    needs_file: bool = False
    needs_table: str = ""
    follows_inputs: bool = True
    is_threadable: bool = False
    draws_a_chunk: int = 10
    counts_care: bool = False
    cuts_by_dropout: bool = False
    cautions: tuple[Text, ...] = ()
    more_art_caution: Text | None = None


SPECTRUM = Model(
    "spectrum",
    _("Spectrum (leapfrog)"),
    "estimation.engine.models.spectrum.run:run",
    tables="spectrum",
    stages="estimation.engine.models.spectrum.stages:stages",
    needs_file=True,
    needs_table="cd4_deaths",
    cuts_by_dropout=True,
    more_art_caution=_(
        "In the Spectrum model, deaths are high in the first year on ART. More ART can therefore "
        "add deaths at first, and save lives later. Lengthen the projection, or try the AIM model."
    ),
)
AIM = Model(
    "aim",
    _("AIM"),
    "estimation.engine.models.aim.run:run",
    tables="aim",
    stages="estimation.engine.models.aim.stages:stages",
    is_threadable=True,
    draws_a_chunk=100,
    counts_care=True,
    cautions=(_("The AIM model is weakest on deaths in the years when ART grows fast."),),
)
SAVED = Model(
    "saved",
    _("Saved in the file"),
    "estimation.engine.models.saved:run",
    tables="saved",
    needs_file=True,
    follows_inputs=False,
)
# In order of preference for a Spectrum file.
MODELS = {model.id: model for model in (SPECTRUM, AIM, SAVED)}
AGGREGATE = "aggregate"  # What `Results.model` says of a sum of projections.


class _Table(Protocol):
    @property
    def models(self) -> frozenset[str]: ...


def reads(model_id: str, table: _Table) -> bool:
    """Whether a model, or a method that needs no projection, reads a table."""
    return (MODELS[model_id].tables if model_id in MODELS else model_id) in table.models


def model_named(model_id: str) -> Model:
    if model_id not in MODELS:
        problem = _('There is no model "{model}". Choose from: {models}.')
        raise InputError(problem.format(model=model_id, models=", ".join(MODELS)))
    return MODELS[model_id]
