"""What the workbook and page of `belmodel run` say about adders and CCGT profits."""

import numpy as np
import pandas as pd

from belmodel.report import Chart, KeyFigure, Part, Section, Table
from belmodel.scarcity.assessment import Assessment
from belmodel.scarcity.design_sections import describe_design, horizon_labels, lolp_section
from belmodel.scarcity.profitability import (
    COSTS,
    NOT_JUDGED,
    REVENUES,
    TIGHTEST_HOURS,
    required_profit_eur_mw_h,
)
from belmodel.timeaxis import month_labels

_LABELS = {
    "profit_eur_mw_h": "Without adder",
    "profit_with_adder_eur_mw_h": "Adder in forward prices",
    "profit_real_time_only_eur_mw_h": "Adder in real time only",
    "profit_low_eur_mw_h": "Without adder, low",
    "profit_high_eur_mw_h": "Without adder, high",
    "profit_with_adder_low_eur_mw_h": "With adder, low",
    "profit_with_adder_high_eur_mw_h": "With adder, high",
}
_PROFITS = ["profit_eur_mw_h", "profit_real_time_only_eur_mw_h", "profit_with_adder_eur_mw_h"]
_STORAGE = {
    "headroom": "the headroom of storage, whatever its energy",
    "energy_limited": "the headroom of storage as far as its energy lasts",
    "none": "no headroom of storage",
}
_SHORTEST_YEAR_H = 8760


def headlines(assessment: Assessment) -> list[str]:
    adder = assessment.hourly["adder_eur_mwh"]
    others = assessment.by_assumption["mean_adder_eur_mwh"]
    lines = [
        f"The scarcity adder averages {adder.mean():,.2f} EUR/MWh. Changing one of its "
        f"assumptions at a time gives {others.min():,.2f} to {others.max():,.2f}."
    ]
    units = assessment.profitability
    if units.empty:
        return lines
    sells_heat = units["verdict"] == NOT_JUDGED
    units = units[~sells_heat]
    left_out = f" Not judged, as they also sell heat: {sells_heat.sum()} more."
    cost = required_profit_eur_mw_h(assessment.settings)
    without, real_time, forward = (units[_PROFITS] >= cost).sum()
    period = " over this period, which is less than a year" * (len(adder) < _SHORTEST_YEAR_H)
    return [
        *lines,
        f"CCGTs that cover the investment cost of {cost:.2f} EUR/MW/h{period}: {without} of "
        f"{len(units)} without the adder, {forward} if it reaches forward prices in full, and "
        f"{real_time} if only real-time deviations earn it.{left_out if sells_heat.any() else ''}",
    ]


def key_figures(assessment: Assessment) -> list[KeyFigure]:
    low, high = assessment.mean_adder_interval_eur_mwh
    mean = assessment.hourly["adder_eur_mwh"].mean()
    return [KeyFigure("Mean adder", mean, "EUR/MWh", f"90% interval {low:,.2f} to {high:,.2f}")]


def profitability_summary(assessment: Assessment) -> Table:
    """The paper's table 4, with the other bound and the verdict."""
    return Table(
        "CCGT profit for each MW and hour",
        assessment.profitability[["unit", *_PROFITS, "adder_benefit_eur_mwh", "verdict"]],
        note=f"At {assessment.prices}, against an investment cost of "
        f"{required_profit_eur_mw_h(assessment.settings):.2f} EUR/MW/h. The adder benefit is for "
        "each MWh produced, and assumes that the adder reaches forward prices. A verdict is "
        "uncertain when the 90% interval holds the investment cost.",
        labels=_LABELS,
    )


def sections(assessment: Assessment) -> list[Section]:
    profits = [] if assessment.profitability.empty else [_profit_section(assessment)]
    return [
        _adder_section(assessment),
        *profits,
        _sensitivity_section(assessment),
        lolp_section(assessment.fit, assessment.settings),
    ]


def _adder_section(assessment: Assessment) -> Section:
    hourly = assessment.hourly
    adder = hourly["adder_eur_mwh"]
    reserve = hourly.filter(regex="^reserve_")
    alone = hourly.filter(like="_alone_")
    by_month = hourly.groupby(month_labels(hourly.index))
    monthly = pd.concat(
        [
            by_month["adder_eur_mwh"].agg(mean_adder_eur_mwh="mean", max_adder_eur_mwh="max"),
            by_month[[*alone, *reserve]].mean(),
            (by_month.size() - by_month["shortfall_mw"].count()).rename("hours_without_imbalance"),
        ],
        axis=1,
    )
    tightest = hourly.loc[adder.nlargest(TIGHTEST_HOURS).index]
    share_pct = 100 * tightest["adder_eur_mwh"].sum() / (adder.sum() or np.nan)
    parts: list[Part] = [
        f"{describe_design(assessment.settings)}.",
        _describe_reserve(assessment, len(monthly)),
        Chart("lines", "Energy adder", hourly[["adder_eur_mwh"]]),
        Chart(
            "duration",
            "Reserve by horizon, before the imbalance",
            reserve,
            labels=horizon_labels(reserve),
        ),
        Table(
            "Adder and reserve by month",
            monthly,
            note="Means, but for the maximum. 'Alone' is the adder of that horizon by itself.",
            labels=horizon_labels(monthly),
        ),
        Table(
            "The ten tightest hours",
            tightest[["adder_eur_mwh", *reserve, "shortfall_mw"]],
            note=f"They hold {np.nan_to_num(share_pct):.0f}% of all hours' adders. Shortfall is "
            "the measured imbalance, positive when short.",
            labels=horizon_labels(reserve),
        ),
    ]
    return Section("Scarcity adder", parts)


def _describe_reserve(assessment: Assessment, months: int) -> str:
    settings, reruns = assessment.settings, assessment.real_time_months
    sources = [
        "what each running unit can add within the horizon",
        _STORAGE[settings.storage],
        *["pumping, which can stop"] * settings.interruptible_pumping,
        *["the strategic reserve"] * settings.strategic_reserve,
    ]
    schedule = (
        f"In {reruns} of {months} months it comes from a second run, against real-time demand."
        if reruns
        else "It comes from the run's own schedule, with no second run against real-time demand."
    )
    return (
        f"The reserve is modelled, not measured. It counts {'; '.join(sources)}; and an assumed "
        f"{settings.demand_response_mw:,.0f} MW of demand response. Imports do not count. "
        f"{schedule} No unit reacts to the adder. In a market more would run, and lower it."
    )


def _profit_section(assessment: Assessment) -> Section:
    units = assessment.profitability.set_index("unit")
    settings = assessment.settings
    prices = settings.reserve_prices_eur_mw_h.model_dump()
    reserve_prices = ", ".join(f"{name.replace('_', ' ')} {eur:g}" for name, eur in prices.items())
    items = [f"{name}_eur_mw_h" for name in (*REVENUES, *COSTS)]
    intervals = [name for name in _LABELS if "_low_" in name or "_high_" in name]
    parts: list[Part] = [
        "The adder is a real-time price. 'Adder in forward prices' assumes, as the 2016 paper "
        "does, that it reaches day-ahead prices in full, so that all output earns it. 'Adder in "
        "real time only' is the other bound: a unit earns it only on its share of the upward "
        "activation. In both, reserve contracts are unchanged and standing by earns no adder.",
        Chart(
            "bars",
            "CCGT profit against the investment cost",
            units[[*_PROFITS, "investment_cost_eur_mw_h"]],
            labels=_LABELS,
        ),
        profitability_summary(assessment),
        Table(
            "Revenue and cost without the adder",
            units[[*items, "profit_eur_mw_h", "load_factor_pct"]],
            note="Output and costs are the model's, not the owners' accounts: the fleet's figure "
            "is firmer than any one unit's, and a unit can lose money in hours that the model "
            "runs it. Fixed operating cost and revenue from heat are left "
            f"out. Assumed reserve prices, EUR/MW/h: {reserve_prices}.",
        ),
        Table(
            "How firm the profits are",
            units[[*intervals, "benefit_in_ten_tightest_hours_pct"]],
            note=f"90% intervals from {settings.resamples:,} draws of whole days, with the adder "
            "in forward prices. They cover the luck of the days alone, not the assumptions.",
            labels=_LABELS,
        ),
    ]
    return Section("CCGT profits", parts)


def _sensitivity_section(assessment: Assessment) -> Section:
    note = "Profits assume that the adder reaches forward prices. The schedule stays as it is."
    return Section(
        "Adder sensitivity",
        [
            Table("One assumption changed at a time", assessment.by_assumption, note=note),
            Table("By VOLL and horizon", assessment.by_voll_and_horizon, note=note),
        ],
    )
