"""What neighbours ask for more imports and offer for more exports."""

import numpy as np
import pandas as pd

from belmodel.errors import InputError
from belmodel.market.fleet import ccgt_cost_eur_mwh
from belmodel.market.instance import Array, Trade
from belmodel.market.price_level import level_terms
from belmodel.parameters.market import MarketSettings


def neighbour_price_eur_mwh(
    market: pd.DataFrame,
    fuel_prices: pd.DataFrame,
    coal_available_mw: Array,
    settings: MarketSettings,
) -> Array | None:
    """The case's own neighbour price, else the fitted level; None in the paper's model."""
    weights = settings.neighbours.price_level
    if not settings.neighbours.two_sided:
        return None
    level = market["neighbour_price_eur_mwh"]
    if weights:
        multiple = level_terms(market, coal_available_mw)[list(weights)] @ pd.Series(weights)
        level = level.fillna(multiple * ccgt_cost_eur_mwh(fuel_prices))
    if level.isna().any():
        raise InputError(
            f"A two-sided neighbour bid has no price for {level.isna().idxmax():%Y-%m-%d %H:%M}. "
            "Add neighbour_price_eur_mwh to the case's market.csv, or use a calibrated set."
        )
    return level.clip(settings.prices.floor_eur_mwh, settings.prices.cap_eur_mwh).to_numpy()


def trade_curves(
    market: pd.DataFrame,
    fuel_prices: pd.DataFrame,
    level_eur_mwh: Array | None,
    settings: MarketSettings,
) -> tuple[Trade, Trade]:
    """Extra imports and exports: the emergency curve of section 3.2.3, or a two-sided bid.

    Each curve ends at the price at which load is shed, or energy spilled, instead.
    """
    curve, penalties = settings.neighbours, settings.penalties
    spare_mw = (market["import_capacity_mw"] - market["net_import_mw"]).clip(lower=0)
    endless_mw = np.full(len(market), np.inf)
    if level_eur_mwh is None:
        ask_eur_mwh = np.full(len(market), curve.emergency_intercept_eur_mwh)
        exports = Trade(np.zeros((len(market), 0)), np.zeros((len(market), 0)))
    else:
        cost_eur_mwh = ccgt_cost_eur_mwh(fuel_prices)
        spread_eur_mwh = curve.spread_share * cost_eur_mwh
        ask_eur_mwh = np.maximum(level_eur_mwh + spread_eur_mwh, -penalties.surplus_eur_mwh)
        offer_eur_mwh = np.minimum(level_eur_mwh - spread_eur_mwh, penalties.shed_eur_mwh)
        falling = _steps(
            -offer_eur_mwh,
            penalties.surplus_eur_mwh,
            cost_eur_mwh / curve.export_depth_mw,
            endless_mw,
            curve.export_steps,
        )
        exports = Trade(falling.step_mw, -falling.price_eur_mwh)
    imports = _steps(
        ask_eur_mwh,
        penalties.shed_eur_mwh,
        np.full(len(market), curve.emergency_slope_eur_mwh_per_mw),
        np.where(spare_mw.isna(), endless_mw, spare_mw),
        curve.emergency_steps,
    )
    return imports, exports


def _steps(
    first_eur_mwh: Array, last_eur_mwh: float, slope: Array, limit_mw: Array, steps: int
) -> Trade:
    """A rising line as steps priced at their midpoints. They widen, as most use is of the first."""
    length_mw = np.maximum(last_eur_mwh - first_eur_mwh, 0) / slope
    edges_mw = np.outer(length_mw, np.linspace(0, 1, steps + 1) ** 2.5).clip(max=limit_mw[:, None])
    midpoints_mw = (edges_mw[:, 1:] + edges_mw[:, :-1]) / 2
    return Trade(np.diff(edges_mw), first_eur_mwh[:, None] + slope[:, None] * midpoints_mw)
