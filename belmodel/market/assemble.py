"""From a case and the market settings to the instance for some hours."""

from datetime import date

import numpy as np
import pandas as pd

from belmodel.case.availability import available_capacity
from belmodel.case.case import Case
from belmodel.case.coverage import require_hours
from belmodel.case.unit import Unit
from belmodel.market.fleet import committed_unit, dispatchable_unit, storage_unit
from belmodel.market.instance import RESPONSE_MINUTES, Array, Generator, Instance, Storage, Trade
from belmodel.parameters.market import CogenerationSettings, MarketSettings
from belmodel.timeaxis import local_days

NOMINATED = ("nuclear", "wind", "solar", "run_of_river", "other")


def build_instance(case: Case, settings: MarketSettings, hours: pd.DatetimeIndex) -> Instance:
    require_hours(case, hours)
    market = case.market.loc[hours]
    prices = case.fuel_prices.loc[local_days(hours)]
    available_mw, assumptions = available_capacity(case, hours)

    generators: list[Generator] = []
    storages: list[Storage] = []
    strategic_reserve: list[Generator] = []
    for unit, in_force in _units_in_force(case.units, hours):
        unit_mw = available_mw[unit.name].to_numpy() * in_force
        if unit.technology == "storage":
            if unit.role == "market" and unit_mw.any():
                storages.append(storage_unit(unit, unit_mw, settings.storage))
            continue
        generator = (
            dispatchable_unit(unit, unit_mw, prices, settings.dispatchable)
            if unit.technology == "dispatchable"
            else committed_unit(unit, unit_mw, prices, getattr(settings, unit.technology))
        )
        (generators if unit.role == "market" else strategic_reserve).append(generator)

    nominated_mw = pd.DataFrame({name: market[f"{name}_mw"].fillna(0) for name in NOMINATED})
    nominated_mw["cogeneration"] = _cogeneration_mw(hours, settings.cogeneration)
    nothing = np.zeros((len(hours), 0))
    return Instance(
        hours=hours,
        load_mw=market["load_mw"].to_numpy(),
        nominated_mw=nominated_mw,
        net_import_mw=market["net_import_mw"].to_numpy(),
        generators=tuple(generators),
        storages=tuple(storages),
        extra_imports=_emergency_imports(market, settings),
        extra_exports=Trade(nothing, nothing),
        reserve_mw=_reserve_mw(case, settings, hours),
        reserve_period=settings.reserves.period,
        shed_cost_eur_mwh=settings.penalties.shed_eur_mwh,
        surplus_cost_eur_mwh=settings.penalties.surplus_eur_mwh,
        reserve_shortfall_cost_eur_mw_h=settings.penalties.reserve_shortfall_eur_mw_h,
        strategic_reserve=tuple(strategic_reserve),
        assumptions=tuple(assumptions),
    )


def _units_in_force(units: tuple[Unit, ...], hours: pd.DatetimeIndex) -> list[tuple[Unit, Array]]:
    """For each name and role, the row that covers most of the hours, and when any of them holds."""
    days = hours.date
    spans: dict[tuple[str, str], list[tuple[Unit, Array]]] = {}
    for unit in units:
        covered = (days >= (unit.first_day or date.min)) & (days <= (unit.last_day or date.max))
        if unit.technology != "nominated" and covered.any():
            spans.setdefault((unit.name, unit.role), []).append((unit, covered))
    return [
        (max(rows, key=lambda row: row[1].sum())[0], np.any([row[1] for row in rows], axis=0))
        for rows in spans.values()
    ]


def _cogeneration_mw(hours: pd.DatetimeIndex, settings: CogenerationSettings) -> Array:
    winter = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 20) / 365.25)
    return np.maximum(settings.mean_mw + settings.winter_swing_mw * winter, 0)


def _emergency_imports(market: pd.DataFrame, settings: MarketSettings) -> Trade:
    """The linear curve of section 3.2.3, up to the price at which load is shed instead.

    Its steps widen along the curve, because nearly all use is of the first few.
    """
    curve = settings.neighbours
    rise_eur_mwh = max(settings.penalties.shed_eur_mwh - curve.emergency_intercept_eur_mwh, 0)
    shares = np.linspace(0, 1, curve.emergency_steps + 1) ** 2.5
    spare_mw = (market["import_capacity_mw"] - market["net_import_mw"]).clip(lower=0)
    edges_mw = np.minimum(
        shares * rise_eur_mwh / curve.emergency_slope_eur_mwh_per_mw,
        spare_mw.fillna(np.inf).to_numpy()[:, None],
    )
    midpoints_mw = (edges_mw[:, 1:] + edges_mw[:, :-1]) / 2
    return Trade(
        np.diff(edges_mw),
        curve.emergency_intercept_eur_mwh + curve.emergency_slope_eur_mwh_per_mw * midpoints_mw,
    )


def _reserve_mw(case: Case, settings: MarketSettings, hours: pd.DatetimeIndex) -> dict[str, Array]:
    """Days before the table's first row take that row."""
    rows = np.maximum(case.reserves.index.searchsorted(local_days(hours), side="right") - 1, 0)
    required_mw = {}
    for product in RESPONSE_MINUTES:
        fixed_mw = getattr(settings.reserves, f"{product}_mw")
        by_date_mw = case.reserves[f"{product}_mw"].to_numpy(dtype=float)[rows]
        required_mw[product] = by_date_mw if fixed_mw is None else np.full(len(hours), fixed_mw)
    return required_mw
