"""The fields of the scenario form that describe a cut in money."""

from collections.abc import Iterator
from statistics import mode
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from estimation.engine.inputs.tables.impacts import MONEY
from estimation.engine.inputs.tables.spec import PERCENT, Unit
from estimation.engine.scenarios.funding import FUNDED, Funding
from estimation.views.fields import NumberField

COLUMNS = ("cost", "share", "rank")
RISE = Unit(PERCENT.label, 0, 900, is_percent=True)


def _number(unit: Unit, label: str, initial: float | None, meaning: str = "") -> NumberField:
    shown = None if initial is None else float(initial)
    return NumberField(unit, label=label, required=False, initial=shown, help_text=meaning)


def funding_fields(earlier: Funding | None, currency: str) -> dict[str, forms.Field]:
    funding = earlier or Funding()
    shares = {name: funding.donor_shares.get(name, 0) for name in FUNDED}
    usual = mode(shares.values())
    fields: dict[str, forms.Field] = {
        "donor_cut": _number(
            PERCENT,
            _("The donor stops, %"),
            earlier.donor_cut if earlier else None,
            _("The share of its own money that it takes away."),
        ),
        "donor_share": _number(
            PERCENT,
            _("The donor pays today, %"),
            usual if earlier else None,
            _("Its share of each programme's cost, unless you give another below."),
        ),
        "domestic": _number(
            MONEY,
            _("New domestic money a year, {currency}").format(currency=currency),
            funding.domestic or None,
            _("It fills part of what the donor takes away. Leave it empty for none."),
        ),
        "prevention_effect": _number(
            RISE,
            _("Rise in incidence with no prevention, %"),
            funding.prevention_effect or None,
            _("Your assumption. If half of prevention is lost, half of this rise applies."),
        ),
    }
    ranks = [("", "\N{EN DASH}"), *((rank, str(rank)) for rank in range(1, len(FUNDED) + 1))]
    for name in FUNDED:
        own = None if shares[name] == usual else shares[name]
        cost = _("Cost a year, {currency}").format(currency=currency)
        fields[f"{name}_cost"] = _number(MONEY, cost, funding.costs.get(name))
        fields[f"{name}_share"] = _number(PERCENT, _("Donor's share, %"), own)
        fields[f"{name}_rank"] = forms.TypedChoiceField(
            label=_("Order of protection"),
            choices=ranks,
            coerce=int,
            empty_value=None,
            required=False,
            initial=funding.protected.index(name) + 1 if name in funding.protected else None,
        )
        for column in COLUMNS:  # In the table, a heading stands for the label.
            field = fields[f"{name}_{column}"]
            field.widget.attrs["aria-label"] = f"{FUNDED[name]}: {field.label}"
    return fields


def funding_problems(data: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Names of fields, each with what is wrong in it."""
    if data["donor_cut"] is None:
        yield "donor_cut", _("Give the share of its money that the donor stops.")
    if data["donor_share"] is None and all(data[f"{name}_share"] is None for name in FUNDED):
        yield "donor_share", _("Give the share of the programmes' cost that the donor pays.")
    for name in ("donor_cut", "donor_share", *(f"{name}_share" for name in FUNDED)):
        if 0 < (data.get(name) or 0) < 1:
            yield name, _("This looks like a proportion. For 85%, type 85.")
    taken = set()
    for name in FUNDED:
        if (rank := data[f"{name}_rank"]) and rank in taken:
            yield f"{name}_rank", _("Another programme has this place.")
        taken.add(rank)


def funding_from(data: dict[str, Any]) -> Funding:
    def column(name: str) -> dict[str, Any]:
        return {key: data[f"{key}_{name}"] for key in FUNDED if data[f"{key}_{name}"] is not None}

    ranks = column("rank")
    return Funding(
        data["donor_cut"],
        dict.fromkeys(FUNDED, data["donor_share"] or 0.0) | column("share"),
        column("cost"),
        data["domestic"] or 0.0,
        tuple(sorted(ranks, key=ranks.__getitem__)),
        data["prevention_effect"] or 0.0,
    )
