"""CSV files for scripts, which are also safe to open in Excel."""

import re
from datetime import datetime
from os import PathLike
from typing import Any

import pandas as pd
from pandas.api import types

from belmodel.report.columns import column_of, index_levels

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")


def write_csv(frame: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Times are ISO 8601 with their offset. Text that Excel would run gets a leading apostrophe."""
    named = [*index_levels(frame), *frame.items()]
    table = pd.DataFrame({n: _writable(values) for n, (_, values) in enumerate(named)})
    names = [name if isinstance(name, tuple) else (name,) for name, _ in named]
    headers = [_defused("_".join(str(level) for level in name if level != "")) for name in names]
    # With this line ending, a lone carriage return inside a name is quoted too.
    table.to_csv(path, header=headers, index=False, encoding="utf-8", lineterminator="\r\n")


def _writable(values: pd.Series) -> pd.Series:
    column = column_of(values, "")
    if column.is_date:
        return column.values.dt.strftime("%Y-%m-%d")
    if types.is_float_dtype(column.values):
        return column.values + 0.0  # turns -0.0 into 0.0
    if types.is_numeric_dtype(column.values):
        return column.values
    return column.values.astype(object).map(_defused, na_action="ignore")


def _defused(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
