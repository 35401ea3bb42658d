"""Reading quarter-hourly series: measured reserve, imbalance and price, or finished adders."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from belmodel.errors import InputError
from belmodel.scarcity.imbalance import QUARTER, name_spans, quarters_of
from belmodel.scarcity.products import PRODUCTS, reserve_column
from belmodel.scarcity.reserve import STANDARD_HORIZONS_MIN
from belmodel.tables import Column, Schema, read_table
from belmodel.tables.times import refuse_long_span

TIME = Column(
    "time",
    "time",
    description="Start of the interval",
    required=True,
    aliases=("datetime", "timestamp", "start", "date time"),
)
PRICE = "marginal_price_eur_mwh"
_MOST_MW = 20_000  # More than all of Belgium's load, so anything above it is likely in kW.
_AGREEMENT = 0.01


def _megawatts(name: str, description: str, lowest: float, *aliases: str) -> Column:
    return Column(
        name,
        unit="MW",
        description=description,
        minimum=lowest,
        maximum=_MOST_MW,
        aliases=aliases,
        allow_gaps=True,
    )


MEASURED = Schema(
    "reserve and imbalance",
    (
        TIME,
        _megawatts(
            "system_imbalance_mw", "Negative when short", -_MOST_MW, "SI (MW)", "system imbalance"
        ),
        _megawatts(
            "net_regulation_volume_mw",
            "Activated reserve, positive when upward",
            -_MOST_MW,
            "NRV (MW)",
            "net regulation volume",
        ),
        Column(
            PRICE,
            unit="EUR/MWh",
            description="Marginal incremental price",
            minimum=-100_000,
            maximum=100_000,
            aliases=(
                "MIP (EUR/MWh)",
                "marginal incremental price",
                "marginal_incremental_price_eur_mwh",
            ),
            allow_gaps=True,
        ),
        *(_megawatts(f"{name}_mw", meaning, 0) for name, meaning in PRODUCTS.items()),
        *(
            _megawatts(
                reserve_column(horizon),
                f"All reserve within {horizon:g} minutes, before activation",
                -_MOST_MW,
                f"reserve_{horizon:g}_mw",
            )
            for horizon in STANDARD_HORIZONS_MIN
        ),
    ),
    index="time",
)


def read_measured(paths: Sequence[Path]) -> tuple[pd.DataFrame, list[str]]:
    """The files joined by time, without the columns that none of them fills, and warnings."""
    if not paths:
        raise InputError("Name at least one file, laid out as data_templates/scarcity/reserve.csv.")
    tables, warnings = [], []
    problems: list[str] = []
    for path in paths:
        try:
            table = read_table(path, MEASURED)
            if unused := table.attrs["unused"]:
                warnings.append(f"{path.name}: ignored the columns {', '.join(unused)}.")
            quarters = on_quarter_hours(table, path)
        except InputError as error:
            problems += error.problems
            continue
        if len(quarters) > len(table):
            warnings.append(
                f"{path.name} is hourly, so each row stands for four quarter-hours. Hourly means "
                "hide peaks of imbalance, which lowers the LOLP and the adder."
            )
        tables.append(quarters.dropna(axis="columns", how="all"))
    if problems:
        raise InputError(*problems)
    return _joined(tables, paths), warnings


def on_quarter_hours(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """A table indexed by time, with each row repeated four times if it is hourly."""
    if table.empty:
        raise InputError(f"{path} has no rows under its header. Fill it in.")
    refuse_off_quarters(table.index, table.attrs["rows"], path)
    table = table.copy()
    table.attrs = {}
    if (table.index.minute == 0).all() and (table.index.diff() == 4 * QUARTER).any():
        return table.loc[table.index.repeat(4)].set_axis(quarters_of(table.index))
    return table


def refuse_off_quarters(times: pd.DatetimeIndex, rows: Sequence[int], path: Path) -> None:
    for at in np.flatnonzero((times.minute % 15 != 0) | (times.second != 0))[:1]:
        raise InputError(
            f"{path}, row {rows[at]}: {times[at]:%Y-%m-%d %H:%M:%S} is not the start of a "
            "quarter-hour. Average finer data to quarter-hours."
        )


def _joined(tables: list[pd.DataFrame], paths: Sequence[Path]) -> pd.DataFrame:
    stacked = pd.concat(tables, sort=False)
    refuse_long_span("The data", stacked.index)
    by_time = stacked.groupby(level=0)
    joined = by_time.first().rename_axis("time")
    for column, differs in (by_time.max() - by_time.min() > _AGREEMENT).items():
        if differs.any():
            times = differs.index[differs]
            names = [
                str(path)
                for path, table in zip(paths, tables, strict=True)
                if column in table and times[0] in table.index
            ]
            raise InputError(
                f"{' and '.join(names)} disagree on '{column}' ({name_spans(times, QUARTER)}). "
                "Keep those times in one file only."
            )
    return joined
