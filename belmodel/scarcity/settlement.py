"""Two-settlement cash flows for energy and reserve (2019 report, 7.4 and 7.5)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from belmodel.report import Chart, KeyFigure, Report, Section, Table

_CONSUMERS = ("load", "interruptible_load")
_ROWS_IN_WORKBOOK = 20_000


@dataclass(frozen=True)
class Settlement:
    """Money that a party receives is positive."""

    cash_flows: pd.DataFrame
    """A row for each position."""
    parties: pd.DataFrame
    warnings: tuple[str, ...]


def settle_positions(positions: pd.DataFrame, warnings: list[str]) -> Settlement:
    """Without the mechanism there is no adder, and no real-time market for reserve.

    With it, a change in reserve settles at the real-time reserve price, as in the report's
    tables; its formulas misprint the forward price there.
    """
    hours = positions["duration_min"] / 60
    injection_h = hours * np.where(positions["kind"].isin(_CONSUMERS), -1, 1)
    forward_mwh = injection_h * positions["forward_energy_mw"]
    deviation_mwh = injection_h * positions["real_time_energy_mw"] - forward_mwh
    forward_reserve_mw_h = hours * positions["forward_reserve_mw"]
    reserve_change_mw_h = hours * positions["real_time_reserve_mw"] - forward_reserve_mw_h
    energy_adder = positions["fast_reserve_adder_eur_mwh"]
    reserve_adder = positions["slow_reserve_adder_eur_mwh"].where(
        positions["reserve"] == "slow", energy_adder
    )
    today = {
        "forward_energy_eur": forward_mwh * positions["forward_price_eur_mwh"],
        "forward_reserve_eur": forward_reserve_mw_h * positions["forward_reserve_price_eur_mw_h"],
        "real_time_energy_eur": deviation_mwh * positions["real_time_price_eur_mwh"],
    }
    mechanism = {
        "adder_on_energy_eur": deviation_mwh * energy_adder,
        "real_time_reserve_eur": reserve_change_mw_h * reserve_adder,
    }
    without_eur, effect_eur = sum(today.values()), sum(mechanism.values())
    cash_flows = positions[["time", "party", "kind"]].assign(
        **today,
        total_without_eur=without_eur,
        **mechanism,
        total_with_eur=without_eur + effect_eur,
        effect_eur=effect_eur,
    )
    by_party = cash_flows.drop(columns="time").groupby(["party", "kind"], sort=False)
    return Settlement(cash_flows, by_party.sum().reset_index(), tuple(warnings))


def headline(settlement: Settlement) -> str:
    effect_eur = settlement.parties["effect_eur"]
    gains_eur, losses_eur = effect_eur.clip(lower=0).sum(), effect_eur.clip(upper=0).abs().sum()
    return (
        f"Scarcity pricing brings {gains_eur:,.0f} EUR to the parties that gain and costs those "
        f"that lose {losses_eur:,.0f} EUR, with forward prices and positions unchanged."
    )


def settlement_report(settlement: Settlement, source: str) -> Report:
    parties, cash_flows = settlement.parties, settlement.cash_flows
    labels = {
        "total_without_eur": "Total without the mechanism",
        "total_with_eur": "Total with the mechanism",
        "real_time_energy_eur": "Real-time energy",
        "real_time_reserve_eur": "Real-time reserve",
    }
    effects = parties.set_index("party")[["adder_on_energy_eur", "real_time_reserve_eur"]]
    rows = Table(
        "Cash flows",
        cash_flows.head(_ROWS_IN_WORKBOOK),
        note="The first rows; cash_flows.csv has all." * (len(cash_flows) > _ROWS_IN_WORKBOOK),
        labels=labels,
        workbook_only=True,
    )
    return Report(
        title="Settlement with and without scarcity pricing",
        subtitle=f"From {source}. Money that a party receives is positive.",
        headlines=[headline(settlement)],
        key_figures=[
            KeyFigure("Net effect", parties["effect_eur"].sum(), "EUR", "on these parties together")
        ],
        warnings=settlement.warnings,
        summary=[Table("Cash flows by party", parties, labels=labels)],
        sections=[
            Section(
                "Effect", [Chart("bars", "What the mechanism adds", effects, labels=labels), rows]
            )
        ],
    )
