"""How much of each unit can run, from what was published and never from what it produced."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from belmodel.case.case import Case
from belmodel.case.register import part_shares, register
from belmodel.case.unit import Unit
from belmodel.timeaxis import HOUR, local_days


def available_capacity(case: Case, hours: pd.DatetimeIndex) -> tuple[pd.DataFrame, list[str]]:
    """Available MW by hour and unit, and a sentence for each thing assumed.

    Published availability counts, up to the unit's capacity. Without it, a unit has its
    capacity, cut to the installed capacity of its fuel, less its outage events.
    """
    days = local_days(hours)
    rows = [unit for unit in case.units if unit.exists_on(days).any()]
    capacity = capacity_mw(rows, days).set_axis(hours)
    installed, notes = _within_installed(case, rows, capacity, days)
    events = _events(case, hours)
    lost = {name: _lost_mw(name, events[events["unit"] == name], hours) for name in capacity}
    assumed = (installed - pd.DataFrame(lost, index=hours)).clip(lower=0)
    published = case.availability.reindex(index=days, columns=capacity.columns).set_axis(hours)
    available = published.astype(float).clip(0, capacity).fillna(assumed)
    modelled = {
        unit.name for unit in rows if unit.technology != "nominated" and unit.role == "market"
    }
    unpublished = (published.isna() & (capacity > 0)).any()
    names = [name for name in capacity if name in modelled and unpublished[name]]
    if names:
        others = [name for name in capacity if name in modelled and name not in names]
        who = ", ".join(names)
        if len(others) < len(names):
            who = f"any unit but {', '.join(others)}" if others else "any unit"
        rest = (
            "less the case's outage events; an outage that they do not list is not seen"
            if events["unit"].isin(names).any()
            else "with no outage or maintenance"
        )
        notes.insert(
            0, f"No availability is published for {who}: full capacity is assumed, {rest}."
        )
    return available, notes


def capacity_mw(rows: Sequence[Unit], days: pd.DatetimeIndex) -> pd.DataFrame:
    """Each unit's capacity on each of these local dates, and 0 outside its own."""
    columns: dict[str, NDArray[np.float64]] = {}
    for unit in rows:
        columns[unit.name] = columns.get(unit.name, 0.0) + unit.capacity_mw * unit.exists_on(days)
    return pd.DataFrame(columns, index=days)


def _within_installed(
    case: Case, rows: list[Unit], capacity: pd.DataFrame, days: pd.DatetimeIndex
) -> tuple[pd.DataFrame, list[str]]:
    """Scale down the register's market units of a fuel that has less installed than they add to.

    Units from the case's own table are what-ifs, and keep their capacity.
    """
    result, notes = capacity.copy(), []
    standard = [unit for unit in rows if unit.role == "market" and unit in register(case.perimeter)]
    for column, installed_mw in case.installed_capacity.reindex(days).items():
        fuel = str(column).removesuffix("_mw")
        units = capacity_mw([unit for unit in standard if unit.fuel == fuel], days)
        total_mw = units.sum(axis=1).to_numpy(dtype=float)
        excess = np.nan_to_num(1 - installed_mw.to_numpy() / np.maximum(total_mw, 1e-9)).clip(0, 1)
        cut_mw = (excess * total_mw).max()
        if cut_mw >= 1:
            result[units.columns] -= units.to_numpy() * excess[:, None]
            if fuel != "nuclear":
                notes.append(
                    f"The register's {fuel} units were scaled down by up to {cut_mw:.0f} MW, to "
                    "the published installed capacity."
                )
    return result, notes


def _events(case: Case, hours: pd.DatetimeIndex) -> pd.DataFrame:
    events = case.outages.reindex(columns=["unit", "part", "start", "end", "unavailable_mw"])
    if events.empty:
        return events
    events = events[(events["start"] < hours[-1] + HOUR) & (events["end"] > hours[0])]
    return events.assign(part=events["part"].astype(object).fillna(""))


def _lost_mw(name: str, events: pd.DataFrame, hours: pd.DatetimeIndex) -> NDArray[np.float64]:
    """The hourly mean loss: at each moment, the sum over parts of each part's largest event."""
    if events.empty:
        return np.zeros(len(hours))
    minutes = hours.as_unit("s").asi8[:, None] + 60 * np.arange(60) + 30
    by_part: dict[str, NDArray[np.float64]] = {}
    for event in events.itertuples():
        is_out = (minutes >= event.start.timestamp()) & (minutes < event.end.timestamp())
        shares = part_shares(name, event.part) or {event.part: 1.0}
        for part, share in shares.items():
            lost_mw = is_out * event.unavailable_mw * share / sum(shares.values())
            by_part[part] = np.maximum(by_part.get(part, 0.0), lost_mw)
    return np.sum(list(by_part.values()), axis=0).mean(axis=1)
