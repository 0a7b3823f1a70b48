"""Start from the figures saved in a Spectrum file, and let edits move them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from estimation.engine.arrays import ADULT, Array, share, with_years
from estimation.engine.epidemic import CORE, Epidemic
from estimation.engine.orphans.kinds import BASIC, Orphans, new_kind, with_totals


def matched(saved: Array, edited: Array, unedited: Array) -> Array:
    """saved + (edited - unedited) x min(1, saved / unedited), cell by cell.

    With no edit this is `saved`. It is never negative, and never magnifies a change. Past the
    file's last year, `saved` is `unedited` times the ratio of that year.
    """
    known = min(saved.shape[-1], unedited.shape[-1])
    last = np.s_[..., known - 1 : known]
    later = unedited[..., known:] * share(saved[last], unedited[last], empty=1)
    saved = np.concatenate([saved[..., :known], later], axis=-1)
    damping = np.minimum(1, share(saved, unedited, empty=1))
    return np.maximum(saved + (edited - unedited) * damping, 0)


def match_epidemic(saved: Epidemic, edited: Epidemic, unedited: Epidemic) -> Epidemic:
    runs = [epidemic.core() for epidemic in (saved, edited, unedited)]
    core = {name: matched(*(run[name] for run in runs)) for name in CORE}
    core["hiv_births"] = np.minimum(core["hiv_births"], core["births"])
    result = Epidemic(**core, extras={}).nested()
    # The file's need is not read, so the engine's share in need is applied to the matched people.
    extras = edited.extras | {
        "art_need": edited.extras["art_need"] * share(result.hiv, edited.hiv, empty=1)
    }

    def infants(epidemic: Epidemic) -> Array:
        return epidemic.infections[:, :ADULT].sum(axis=(0, 1))

    def treated(epidemic: Epidemic) -> Array:
        return epidemic.art[:, ADULT:].sum(axis=1)

    for name, leader in (
        ("infections_at_birth", infants),
        ("second_line", treated),
        ("second_line_need", treated),
        ("pmtct_infections_averted", lambda epidemic: epidemic.hiv_births),
    ):
        if name in extras:
            extras[name] = extras[name] * share(leader(result), leader(edited))
    return replace(result, extras=extras)


def match_orphans(
    saved: Mapping[str, Array], edited: Orphans, unedited: Orphans, children: Array
) -> dict[str, Array]:
    """Match each saved series by year, and spread it over ages as our own method does."""

    def yearly(kind: str) -> Array:
        return matched(saved[kind], edited[kind].sum(axis=0), unedited[kind].sum(axis=0))

    def spread(total: Array, like: Array) -> Array:
        for fallback in (edited["total"], children):
            like = np.where(like.sum(axis=0) > 0, like, fallback)
        return total * share(like, like.sum(axis=0))

    basic = {kind: spread(yearly(kind), edited[kind]) for kind in BASIC}
    # Each series was matched by itself, so a part may now be larger than its whole.
    for kind in ("maternal_aids", "paternal_aids"):
        basic[kind] = _held_under(basic[kind], basic["aids"])
    # Rounding in a file can put its AIDS orphans a hair above the two parents' together.
    rounding = share(saved["aids"], saved["maternal_aids"] + saved["paternal_aids"], empty=1)
    most_of_aids = basic["maternal_aids"] + basic["paternal_aids"]
    most_of_aids *= with_years(np.maximum(rounding, 1), children.shape[-1])
    either = np.minimum(
        *(basic[f"{p}_aids"] + basic[f"{p}_non_aids"] for p in ("maternal", "paternal"))
    )
    basic["double_non_aids"] = _held_under(basic["double_non_aids"], either)
    room = np.minimum.reduce([either - basic["double_non_aids"], basic["aids"], most_of_aids])
    basic["double_aids"] = _held_under(basic["double_aids"], room)
    basic["aids"] = _held_under(
        basic["aids"], np.minimum(with_totals(basic)["total"], most_of_aids)
    )
    result = with_totals(basic)
    stocks = tuple(result)

    def in_step(kind: str, leader: str) -> Array:
        return edited[kind] * share(result[leader], edited[leader])

    # Spectrum saves one series of new orphans, so all our kinds of them move by its factor.
    result["new"] = spread(yearly("new"), edited["new"]) if "new" in saved else edited["new"]
    result |= {kind: in_step(kind, "new") for kind in edited if kind.startswith("new_")}
    for kind in stocks:
        result[new_kind(kind)] = _held_under(result[new_kind(kind)], result[kind])
    result |= {kind: edited[kind] for kind in edited if kind.startswith("living_")}
    result["maternal_with_hiv"] = in_step("maternal_with_hiv", "maternal")
    beyond_aids = share(edited["parent_with_hiv"] - edited["aids"], edited["non_aids"])
    result["parent_with_hiv"] = result["aids"] + beyond_aids * result["non_aids"]
    return result


def _held_under(counts: Array, ceiling: Array) -> Array:
    """Move what passes the ceiling at one age to the ages with room, keeping each year's sum."""
    ceiling = np.maximum(ceiling, 0)
    held = np.minimum(counts, ceiling)
    room = ceiling - held
    return held + room * np.minimum(1, share((counts - held).sum(axis=0), room.sum(axis=0)))
