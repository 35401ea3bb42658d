"""Which months a case can run, and what the others lack."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from belmodel.case.case import NOMINATED_MW, Case
from belmodel.errors import InputError
from belmodel.timeaxis import local_days, month_hours, month_labels

_NEEDED = ("load_mw", *NOMINATED_MW, "net_import_mw")


class Gap(NamedTuple):
    file: str
    names: tuple[str, ...]
    times: pd.DatetimeIndex
    is_total: bool

    def __str__(self) -> str:
        lack = f"{self.file} lacks {', '.join(self.names)}"
        if not self.is_total:
            noun, layout = ("hour", "%Y-%m-%d %H:%M") if self.times.tz else ("day", "%Y-%m-%d")
            first, last = self.times[[0, -1]].strftime(layout)
            several = f"{len(self.times)} {noun}s, {first} to {last}"
            lack += f" for {several if len(self.times) > 1 else first}"
        if self.names == ("net_import_mw",):
            lack += " (an import needs gas, coal and water output to derive it)"
        return lack


def months_with_data(case: Case) -> list[str]:
    """The months of which the case has at least one hour."""
    return [] if case.market.empty else sorted(month_labels(case.market.index).unique())


def covered_months(case: Case) -> list[str]:
    """The months, as '2013-01', that have every input for every hour."""
    return [month for month in months_with_data(case) if not gaps(case, month_hours(month))]


def require_hours(case: Case, hours: pd.DatetimeIndex) -> None:
    """Raise an InputError that names each input that is missing in these hours."""
    if lacking := gaps(case, hours):
        period = f"{hours[0]:%Y-%m-%d} to {hours[-1]:%Y-%m-%d}"
        raise InputError(
            *(f"The case '{case.name}' cannot run {period}: {gap}." for gap in lacking),
            f"Import the missing data. Complete months: {month_ranges(covered_months(case))}.",
        )


def gaps(case: Case, hours: pd.DatetimeIndex) -> list[Gap]:
    """Each input that these hours lack."""
    days = local_days(hours).unique()
    burnt = {u.fuel for u in case.units if u.technology != "nominated" and u.exists_on(days).any()}
    prices = [f"{fuel}_eur_mwh" for fuel in ("gas", "coal", "oil") if fuel in burnt] + ["co2_eur_t"]
    tables = {
        "market.csv": case.market.reindex(index=hours, columns=_NEEDED),
        "fuel_prices.csv": case.fuel_prices.reindex(index=days, columns=prices),
    }
    found = []
    for file, table in tables.items():
        alike: dict[tuple[int, ...], list[str]] = {}
        for name in table.columns[table.isna().any()]:
            alike.setdefault(tuple(np.flatnonzero(table[name].isna())), []).append(name)
        found += [
            Gap(file, tuple(names), table.index[list(rows)], len(rows) == len(table))
            for rows, names in alike.items()
        ]
    return found


def month_ranges(months: list[str]) -> str:
    """Months as --months takes them.

    >>> month_ranges(["2013-01", "2013-02", "2013-03", "2013-07"])
    '2013-01..2013-03, 2013-07'
    """
    runs: list[list[str]] = []
    for month in months:
        if runs and pd.Period(runs[-1][-1]) + 1 == pd.Period(month):
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join("..".join(dict.fromkeys((run[0], run[-1]))) for run in runs) or "none"
