"""The sketch of each of a sampler's draws, summed up in figures like the main indicators."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, CHILD_AGES, Array, share
from estimation.engine.inputs.tables.uncertainty import AGE_GAP, ASSUMPTIONS, INFECTIOUSNESS
from estimation.engine.models.running import epidemic_of
from estimation.engine.scenarios import origin
from estimation.engine.scenarios.filling import filled
from estimation.engine.uncertainty.draws import Member, Sampler
from estimation.engine.uncertainty.sketch.course import SINGLE, course_of
from estimation.engine.uncertainty.sketch.orphans import orphans
from estimation.engine.uncertainty.sketch.years import Change, Year, sketched, under_50

# Past infections are weighed as (lag + 1/2) ^ shape x exp(-lag / years).
_MEMORIES = ((0, 3), (2, 2.5), (3, 3.5), (4, 5), (6, 5))


class Measures(NamedTuple):
    """The first three are (year, draw, measure), where draw 0 is the plain projection. [people]"""

    own: Array
    past_infections: Array
    of_baseline: Array  # A few, which a scenario and its baseline have alike.
    deviations: Array  # (draw, assumption after incidence) [standard deviations]


def measures_of(sampler: Sampler, count: int) -> Measures:
    """Of its first `count` draws, added over its members."""
    drawn = [sampler.deviations(number) for number in range(count)]
    deviations = np.array([np.zeros_like(drawn[0]), *drawn])
    totals: list[Array] = []
    for member in sampler.members:
        ratios = [member.incidence_ratio(sampler.seed, number) for number in range(count)]
        first = sampler.years.start - member.inputs.first_year
        own = _of_member(member, np.array([np.ones_like(ratios[0]), *ratios]).T, deviations)
        own = [each[first : first + len(sampler.years)] for each in own]
        totals = list(map(np.add, totals, own)) if totals else own
    return Measures(totals[0], totals[1], totals[2], deviations)


def _of_member(member: Member, ratios: Array, deviations: Array) -> list[Array]:
    inputs, scenario = member.inputs, member.scenario
    moves = {
        each.id: member.spreads[each.id] * deviation
        for each, deviation in zip(ASSUMPTIONS[1:], deviations.T, strict=True)
    }
    factors = {name: np.exp(move) for name, move in moves.items()}
    run = epidemic_of(inputs)
    course = baseline = course_of(inputs, run)
    change = None
    if scenario:
        inputs, found = filled(inputs, run, scenario)
        run = found or epidemic_of(inputs)
        course = course_of(inputs, run)
        on_art = inputs.value("art_infectiousness", "ratio") * factors[INFECTIOUSNESS.id]
        start = min(max(scenario.start - inputs.first_year, 1), len(inputs.years))
        change = Change(course, start, on_art if scenario.transmission else None)
    usual, own = sketched(baseline, ratios, factors, change)
    if not scenario and origin.scenario_of(inputs):
        before = origin.unfilled(inputs)
        usual = sketched(course_of(before, epidemic_of(before)), ratios, factors)[0]
    infections = np.array([year.infections.sum(axis=(0, 1)) for year in own])
    lag = np.subtract.outer(*[np.arange(len(own))] * 2)
    past = np.maximum(lag, 0)
    memories = ((lag >= 0) * (past + 0.5) ** shape * np.exp(-past / y) for shape, y in _MEMORIES)
    groups = (
        [*_epidemic(own), *orphans(inputs, run, course, own, moves[AGE_GAP.id])],
        [each @ infections for each in memories],
        _guides(usual, np.clip(1 - lag / CHILD_AGES, 0, 1) ** 2 * (lag >= 0)),
    )
    return [np.stack([v.astype(SINGLE).clip(0) for v in each], axis=-1) for each in groups]


def _totals(years: Sequence[Year]) -> Array:
    """Adults infected, with HIV, on ART, dead, and without HIV, each (year, draw)."""
    return np.array([[each.sum(axis=(0, 1)) for each in year[:5]] for year in years]).swapaxes(0, 1)


def _guides(years: Sequence[Year], still_children: Array) -> list[Array]:
    deaths = np.array([year.deaths.sum(axis=1) for year in years]).swapaxes(0, 1)
    mothers = np.array([year.mothers for year in years])
    return [*_totals(years)[[0, 1, 3]], mothers, *(still_children @ deaths)]


def _epidemic(years: Sequence[Year]) -> list[Array]:
    infections, with_hiv, on_art, deaths, without_hiv = _totals(years)
    infants, children, children_on_art, child_deaths = np.stack([y.children for y in years], 1)
    births, mothers, need, young, young_infections, young_without, young_deaths = np.array(
        [
            [y.births, y.mothers, y.need.sum(axis=0)]
            + [under_50(each) for each in (y.with_hiv, y.infections, y.without_hiv, y.deaths)]
            for y in years
        ]
    ).swapaxes(0, 1)
    before = np.maximum(np.arange(len(years)) - 1, 0)
    exposed, young_exposed = (without_hiv + ADULT * births)[before], young_without[before]
    return [
        *(infections + infants, with_hiv + children, on_art + children_on_art, need + children),
        *(deaths + child_deaths, deaths, with_hiv - on_art, young, young_deaths),
        *(mothers, infants, children, child_deaths),
        (infections + infants) * share(exposed[:, :1], exposed),
        young_infections * share(young_exposed[:, :1], young_exposed),
        np.maximum(on_art - on_art[before], 0) + deaths,  # What the cost of care follows.
    ]
