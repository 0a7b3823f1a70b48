"""leapfrog-py 1.0.20, which the `spectrum` model is held against, and its 90 parameters.

leapfrog checks only how many elements an array has. One in the wrong order or type gives wrong
numbers with no error, so every array is copied into the right form as the last step.
"""

from typing import Any

import leapfrog_py
import numpy as np

from estimation.engine.arrays import ADULT, Array, by_single_age, with_years
from estimation.engine.demography import beers
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs, rates

Parameters = dict[str, Any]

_STEPS_A_YEAR = 10
_WHOLE_NUMBERS = {
    *("art15plus_isperc", "artcd4elig_idx", "PMTCT_input_is_percent", "mat_prev_input"),
    *("pbfw_prep_is_percent", "hc_art_elig_age", "hc_art_elig_cd4", "hc_art_is_age_spec"),
    *("cotrim_val_is_percent", "hc_art_isperc"),
}
_ADULT_BANDS = (10, 10, 10, 36)  # Years in 15-24, 25-34, 35-44, 45-80+.
_TRANSMISSION_ROWS = [6, 7, 4, 5, 8, 9, 10]
_HIGHEST_DROPOUT = 0.9999  # 100% would be an infinite rate.
_TINY = 1e-12  # Stands in for a zero that leapfrog would divide by.


def run(inputs: Inputs) -> Epidemic:
    out = leapfrog_py.run_model(parameters(inputs), "Spectrum", inputs.years)
    art = np.concatenate([out[f"{group}_artpop"].sum(axis=(0, 1)) for group in ("hc1", "hc2", "h")])
    by_age = (out["p_totpop"], out["p_hivpop"], art, out["p_infections"], out["p_hiv_deaths"])
    extras = {
        "cotrimoxazole_need": out["cotrim_need"],
        "infections_at_birth": out["infection_by_type"][0].sum(axis=(0, 1)),
        "excess_deaths": out["p_deaths_excess_nonaids"].transpose(1, 0, 2),
    }
    by_sex = (values.transpose(1, 0, 2) for values in by_age)
    return Epidemic(*by_sex, out["births"], out["hiv_births"], extras)


def has_negative_cells(inputs: Inputs) -> bool:
    out = leapfrog_py.run_model(parameters(inputs), "Spectrum", inputs.years)
    return any(out[f"{group}_artpop"].min() < -1e-9 for group in ("hc1", "hc2", "h"))


def parameters(inputs: Inputs) -> Parameters:
    found = _demography(inputs) | _incidence(inputs) | _adults(inputs) | _adult_art(inputs)
    found |= _mothers(inputs) | _children(inputs) | _child_treatment(inputs)
    treated = (found["art15plus_num"] > 0).any(axis=0)
    children = (found["hc_art_val_total"] > 0) | (found["hc_art_val"] > 0).any(axis=0)
    if found["art_entry_option"]:
        treated |= (found["art_initiation_rate"] > 0).any(axis=0)
    # Children count for the adults' start too, or those treated would leave ART at 15.
    count = len(inputs.years)
    found["t_ART_start"] = max(2, _first(treated | children, otherwise=count - 1))
    found["hc_art_start"] = _first(children, otherwise=count)
    return {name: _as_leapfrog_needs(name, value) for name, value in found.items()}


def _as_leapfrog_needs(name: str, value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    return np.array(value, dtype=np.int32 if name in _WHOLE_NUMBERS else np.float64, order="F")


def _first(marked: Array, otherwise: int) -> int:
    return int(np.argmax(marked)) if marked.any() else otherwise


def _stage_index(threshold: Array, upper_limits: list[int]) -> Array:
    """The healthiest CD4 stage that is eligible under a threshold."""
    at_or_above = np.greater_equal.outer(upper_limits, threshold).sum(axis=0)
    return np.asarray(np.maximum(at_or_above - 1, 0))


def _demography(inputs: Inputs) -> Parameters:
    given = rates.demographic_rates(inputs)
    fertility = np.where(given.fertility.any(axis=0), given.fertility, _TINY)
    return {
        "projection_start_year": int(inputs.first_year),
        "projection_period": "midyear" if inputs.mid_year else "calendar",
        "hts_per_year": _STEPS_A_YEAR,
        "basepop": np.maximum(inputs.tables["base_population"], _TINY),
        "Sx": given.survival.transpose(1, 0, 2),
        "tfr": fertility.sum(axis=0),
        "asfr": fertility,
        "hc_age_specific_fertility_rate": fertility,
        "births_sex_prop": np.maximum([given.boys, 1 - given.boys], _TINY),
        "netmigr_adj": given.migrants.transpose(1, 0, 2),
    }


def _incidence(inputs: Inputs) -> Parameters:
    count = len(inputs.years)
    groups = rates.incidence_age_ratios(inputs)
    end_age = rates.incidence_end_age(inputs)
    ratios = np.maximum(beers.ordinary(groups), 0)
    has_adults = ratios[:, ADULT:end_age].any(axis=1, keepdims=True)
    ratios = np.where(has_adults, ratios, by_single_age(groups, axis=1))
    return {
        "incidinput": inputs.tables["incidence"][0] / 100,
        "pIDX_INCIDPOP": ADULT,
        "pAG_INCIDPOP": end_age - ADULT,
        "incrr_sex": inputs.tables["incidence_sex_ratio"][0],
        "incrr_age": ratios[:, ADULT:].transpose(1, 0, 2),
        # leapfrog's own transmission model and its people who inject are switched off.
        "incidence_model_choice": 0,
        "transmission_rate_hts": np.zeros(_STEPS_A_YEAR * count),
        "initial_incidence": 0.0,
        "epidemic_start_hts": _STEPS_A_YEAR * count,
        "relative_infectiousness_art": 0.1,
        "pwid_hivpos_nonaids_mortality": -1.0,
        "pwid_prop_hivpop": np.zeros(count),
        "pwid_sex_ratio": np.full(count, -1.0),
    }


def _by_adult_age(table: Array) -> Array:
    """Rows of (..., sex, age band) by stage, as (..., stage, age 15..80+, sex)."""
    by_band = table.reshape(-1, 2, len(_ADULT_BANDS), 7).transpose(0, 3, 2, 1)
    by_age = np.repeat(by_band, _ADULT_BANDS, axis=2)
    return by_age if len(by_age) > 1 else by_age[0]


def _adults(inputs: Inputs) -> Parameters:
    tables = inputs.tables
    excess_off_art, excess_on_art = _by_adult_age(tables["cd4_excess_deaths"])
    falling = _by_adult_age(tables["cd4_progression"])[:6]
    return {
        "cd4_initdist": _by_adult_age(rates.stage_shares(tables["cd4_initial"])),
        "cd4_prog": _STEPS_A_YEAR * (1 - np.exp(-falling / _STEPS_A_YEAR)),
        "cd4_mort": _by_adult_age(tables["cd4_deaths"]),
        "art_mort": _by_adult_age(tables["cd4_art_deaths"]),
        "artmx_timerr": tables["cd4_art_death_trend"][[0, 0, 1]],
        "cd4_nonaids_excess_mort": excess_off_art,
        "art_nonaids_excess_mort": np.array([excess_on_art] * 3),
        "h_art_stage_dur": np.array([0.5, 0.5]),
        "scale_cd4_mort": int(inputs.value("spectrum_options", "scale_deaths")),
    }


def _adult_art(inputs: Inputs) -> Parameters:
    tables = inputs.tables
    target, is_share = rates.target(tables["adult_art"][0::2], tables["adult_art"][1::2])
    stage = _stage_index(tables["art_eligibility"][0], [999, 500, 350, 250, 200, 100, 50])
    dropout = np.minimum(inputs.row("art_dropout", "adults") / 100, _HIGHEST_DROPOUT)
    return {
        "art15plus_num": target,
        "art15plus_isperc": is_share,
        "artcd4elig_idx": np.where(stage == 4, 3, stage),  # Spectrum treats 200 as 250.
        "art_dropout_rate": -np.log1p(-dropout),
        "art_dropout_recover_cd4": int(inputs.value("spectrum_options", "recover_cd4")),
        "art_alloc_mxweight": inputs.value("spectrum_options", "mortality_weight"),
        "art_entry_option": int(inputs.value("spectrum_options", "by_initiation_rate")),
        "art_initiation_rate": tables["art_initiation"],
    }


def _mothers(inputs: Inputs) -> Parameters:
    tables, count = inputs.tables, len(inputs.years)
    coverage, is_share = rates.pmtct_target(inputs)
    nobody = coverage.sum(axis=0) == 0
    dropout = np.zeros((7, 3, count))
    dropout[:, 0] = rates.pmtct_retention(inputs)
    dropout[[0, 1, 4, 5, 6], 1:] = tables["pmtct_retention"][2:] / 100
    # leapfrog applies retention at delivery to numbers only; Spectrum 6 does to percents too.
    retained = dropout[:, 0] if inputs.value("spectrum_options", "retain_percents") else 1
    breastfed_off_art, breastfed_on_art = tables["breastfeeding"].reshape(2, 18, -1) / 100
    return _transmission(tables["cd4_transmission"] / 100) | {
        "fert_rat": np.repeat(tables["hiv_fertility"], 5, axis=0),
        "cd4fert_rat": tables["cd4_fertility"][:, 0],
        "frr_art6mos": np.repeat(tables["art_fertility"][:7, 0], 5),
        "frr_scalar": inputs.value("art_fertility", "local_factor"),
        "PMTCT": np.where(is_share > 0, 100 * coverage * retained, coverage),
        "PMTCT_input_is_percent": (is_share > 0) | nobody,
        "PMTCT_dropout": dropout,
        "breastfeeding_duration_no_art": 1 - breastfed_off_art,
        "breastfeeding_duration_art": 1 - breastfed_on_art,
        "abortion": np.array(rates.target(*tables["abortions"])),
        "patients_reallocated": tables["pmtct_reallocated"][0],
        "infant_pop": _saved_infants(inputs),
        # Read only when mothers' prevalence is an input, or when they take PrEP.
        **dict.fromkeys(
            ("mat_prev_input", "mat_hiv_births", "prop_lt200", "prop_gte350", "total_births"),
            np.zeros(count),
        ),
        **dict.fromkeys(("fert_infections", "fert_hivnpop"), np.zeros((35, count))),
        "pbfw_prep_clients": np.zeros((2, count)),
        "pbfw_prep_is_percent": np.zeros(count),
        "pbfw_prep_adherence_daily_oral": 0.75,
        "pbfw_prep_adherence_injectable": 0.9,
        "pbfw_prep_client_incidence_ratio": 1.0,
        "pbfw_prep_person_years_daily_oral": 0.59,
        "pbfw_prep_person_years_injectable": 0.85,
    }


def _saved_infants(inputs: Inputs) -> Array:
    assert inputs.file is not None
    return with_years(inputs.file.epidemic.population[:, 1:3], len(inputs.years)).transpose(1, 0, 2)


def _transmission(risk: Array) -> Parameters:
    """`risk` has a row for each kind of mother: at birth, a month below CD4 350, and above."""
    rows = [2, 2, 1, 1, 0, 0, 0, 3]
    untreated = np.stack([risk[rows, 0], risk[rows, [2, 2, 1, 1, 1, 1, 1, 2]]], axis=1)
    treated = np.zeros((7, 7, 2))
    treated[..., 0] = risk[_TRANSMISSION_ROWS, 0]
    treated[2:, :, 1] = risk[_TRANSMISSION_ROWS, [2, 2, 2, 2, 1, 1, 1]]
    treated[:2, 2, 1], treated[:2, 3, 1] = risk[4, 1], risk[5, 2]
    return {"vertical_transmission_rate": untreated, "PMTCT_transmission_rate": treated}


def _children(inputs: Inputs) -> Parameters:
    """`hc1` is ages 0-4, with seven CD4 stages; `hc2` is ages 5-14, with the last six."""
    tables = inputs.tables
    falling = np.zeros((7, 3, 2))
    falling[:6] = tables["child_cd4_progression"].reshape(2, 3, 6).T
    off_art = np.repeat(tables["child_cd4_deaths"].reshape(3, 4, 7).T, (3, 2, 10), axis=2)
    by_band = tables["child_cd4_art_deaths"].reshape(3, 5, 7).transpose(2, 0, 1)
    on_art = np.repeat(by_band, (1, 2, 2, 5, 5), axis=2)
    trend = tables["child_art_death_trend"].reshape(2, 2, -1).transpose(1, 0, 2)
    infections = np.repeat(tables["child_nosocomial"][1:] / 5, 5, axis=0)
    infections[0] += tables["child_nosocomial"][0]
    return {
        "hc1_cd4_dist": rates.stage_shares(tables["child_cd4_initial"].T)[0],
        "hc1_cd4_prog": falling[:, :2],
        "hc2_cd4_prog": falling[1:, 2:],
        "hc1_cd4_mort": off_art[..., :5],
        "hc2_cd4_mort": off_art[1:, :, 5:],
        "hc1_art_mort": on_art[..., :5],
        "hc2_art_mort": on_art[1:, :, 5:],
        "hc_art_mort_rr": np.repeat(trend[[0, 0, 1]], (5, 10), axis=1),
        "hc_nosocomial_infections_by_age": infections,
    }


def _child_treatment(inputs: Inputs) -> Parameters:
    tables = inputs.tables
    art = tables["child_art"]
    total, by_age = rates.target(art[0], art[1])[0], rates.target(art[2:5], art[5:8])[0]
    cotrimoxazole, cotrimoxazole_is_share = rates.target(*tables["cotrimoxazole"])
    off_art, on_art = tables["child_cotrimoxazole_effect"]
    thresholds = tables["child_cd4_threshold"]
    stages = [
        *_stage_index(thresholds[:3], [31, 30, 25, 20, 15, 10, 5]),
        _stage_index(thresholds[3], [1001, 1000, 750, 500, 350, 200]),
    ]
    return {
        "hc_art_val_total": total,
        "hc_art_val": by_age,
        "hc_art_is_age_spec": np.isnan(art[:2]).all(axis=0),
        "hc_art_isperc": ~np.isnan(art[[1, 5]]).all(axis=0),
        "hc_art_elig_age": np.floor(tables["child_eligibility"][0]),
        "hc_art_elig_cd4": np.repeat(stages, (1, 2, 2, 10), axis=0),
        "hc_art_init_dist": tables["child_art_start_ages"],
        "hc_art_ltfu": inputs.row("art_dropout", "children") / 100,
        "cotrim_val": cotrimoxazole,
        "cotrim_val_is_percent": cotrimoxazole_is_share,
        "cotrim_effect": np.array([off_art.mean(), on_art[0], on_art[1:].mean()]),
    }
