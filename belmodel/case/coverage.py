"""Which months a case can run, and what the others lack."""

import pandas as pd

from belmodel.case.case import Case
from belmodel.errors import InputError
from belmodel.timeaxis import local_days, month_hours, month_labels

NOMINATED = ("nuclear_mw", "wind_mw", "solar_mw", "run_of_river_mw", "other_mw")
_NEEDED = ("load_mw", *NOMINATED, "net_import_mw")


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


def gaps(case: Case, hours: pd.DatetimeIndex) -> list[str]:
    """A phrase for each input that these hours lack."""
    market = case.market.reindex(index=hours, columns=_NEEDED)
    if market.isna().all(axis=None):
        return ["market.csv has no load or generation for that time"]
    days = local_days(hours).unique()
    prices = case.fuel_prices.reindex(days)
    lacking = [_gap("market.csv", name, market[name], "hour", "%Y-%m-%d %H:%M") for name in _NEEDED]
    if lacking[-1]:
        lacking[-1] += "; an import derives it from load and the output of every fuel"
    burnt = {u.fuel for u in case.units if u.technology != "nominated" and u.exists_on(days).any()}
    needed = [f"{fuel}_eur_mwh" for fuel in ("gas", "coal", "oil") if fuel in burnt] + ["co2_eur_t"]
    for name, values in prices.reindex(columns=needed).items():
        lacking.append(_gap("fuel_prices.csv", str(name), values, "day", "%Y-%m-%d"))
    return [gap for gap in lacking if gap]


def _gap(file: str, name: str, values: pd.Series, noun: str, time_format: str) -> str:
    missing = values.index[values.isna()]
    if len(missing) == 0:
        return ""
    first, last = (time.strftime(time_format) for time in missing[[0, -1]])
    when = f"the {noun} {first}" if first == last else f"{len(missing)} {noun}s, {first} to {last}"
    return f"{file} lacks {name} for {when}"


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
