"""How the answer moves with the design's figures and with what counts as reserve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from belmodel.errors import InputError
from belmodel.parameters.scarcity import AdderRule, ScarcitySettings
from belmodel.scarcity.hourly import Conditions, hourly_adders
from belmodel.scarcity.profitability import Accounts, required_profit_eur_mw_h
from belmodel.scarcity.reserve import STANDARD_HORIZONS_MIN

# The exchange's price cap in 2016, the Federal Planning Bureau's estimate, the imbalance cap.
_VOLLS_EUR_MWH = (3000.0, 8300.0, 13500.0)
_HORIZONS_MIN = (
    *((horizon,) for horizon in STANDARD_HORIZONS_MIN),
    *((7.5, horizon) for horizon in STANDARD_HORIZONS_MIN[1:]),
)
_ALTERNATIVES: tuple[tuple[str, str, Any], ...] = (
    ("CREG's 2016 design", "design", "creg-2016"),
    ("Elia's 2018 design", "design", "elia-2018"),
    ("Correlated increments", "increments", "correlated"),
    ("Independent increments", "increments", "independent"),
    ("Reserve after activation", "activation", "after"),
    ("Reserve before activation", "activation", "before"),
    ("Hourly imbalance", "resolution", "hourly"),
    ("Quarter-hourly imbalance", "resolution", "quarter_hourly"),
    ("LOLP fitted to the case", "lolp", "fitted"),
    ("LOLP of the 2016 paper", "lolp", "creg-2016"),
    ("LOLP of Elia's study", "lolp", "elia-2018"),
    ("Normal distribution", "distribution", "normal"),
    ("Empirical distribution", "distribution", "empirical"),
    ("All storage headroom counts", "storage", "headroom"),
    ("Storage limited by its energy", "storage", "energy_limited"),
    ("Storage headroom does not count", "storage", "none"),
    ("Pumping can be interrupted", "interruptible_pumping", True),
    ("No demand response", "demand_response_mw", 0),
    ("Strategic reserve counts", "strategic_reserve", True),
)


def name_horizons(horizons_min: tuple[float, ...]) -> str:
    return " and ".join(f"{horizon:g}" for horizon in horizons_min) + " minutes"


def voll_and_horizon_table(
    conditions: Conditions, accounts: Accounts, settings: ScarcitySettings
) -> pd.DataFrame:
    rule = settings.rule
    rows = [
        {"horizons": name_horizons(horizons), "voll_eur_mwh": voll}
        | _outcome(
            conditions, accounts, replace(rule, voll_eur_mwh=voll, horizons_min=horizons), settings
        )
        for horizons in dict.fromkeys([*_HORIZONS_MIN, rule.horizons_min])
        for voll in sorted({*_VOLLS_EUR_MWH, rule.voll_eur_mwh})
    ]
    return pd.DataFrame(rows)


def assumptions_table(
    conditions_under: Callable[[ScarcitySettings], Conditions],
    accounts: Accounts,
    settings: ScarcitySettings,
) -> pd.DataFrame:
    """One setting changed at a time, but for those that change nothing or need absent data."""
    as_run = _outcome(conditions_under(settings), accounts, settings.rule, settings)
    rows = [{"assumption": "As run", "setting": ""} | as_run]
    for label, key, value in _ALTERNATIVES:
        if getattr(settings.rule, key, getattr(settings, key)) == value:
            continue
        changed = settings.model_copy(update={key: value})
        try:
            outcome = _outcome(conditions_under(changed), accounts, changed.rule, changed)
        except InputError:
            continue
        if not np.isclose(outcome["mean_adder_eur_mwh"], as_run["mean_adder_eur_mwh"], 1e-9, 0):
            setting = f"scarcity.{key}={str(value).lower()}"
            rows.append({"assumption": label, "setting": setting} | outcome)
    return pd.DataFrame(rows)


def _outcome(
    conditions: Conditions, accounts: Accounts, rule: AdderRule, settings: ScarcitySettings
) -> dict[str, Any]:
    adder_eur_mwh = hourly_adders(conditions, rule)["adder_eur_mwh"]
    benefit_eur = accounts.forward_benefit_eur(adder_eur_mwh, rule.voll_eur_mwh)
    profit_eur = (accounts.profit_eur + benefit_eur).sum()
    capacity_mw_h = accounts.capacity_mw.sum()
    is_viable = profit_eur / capacity_mw_h >= required_profit_eur_mw_h(settings)
    return {
        "mean_adder_eur_mwh": adder_eur_mwh.mean(),
        "max_adder_eur_mwh": adder_eur_mwh.max(),
        "fleet_profit_with_adder_eur_mw_h": profit_eur.sum() / (capacity_mw_h.sum() or np.nan),
        "viable_units": int(is_viable.sum()),
    }
