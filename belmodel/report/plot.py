"""The points of a chart, prepared once so that the workbook and the page draw the same."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from belmodel.report.columns import Column, column_of
from belmodel.report.document import Chart

# Okabe and Ito's palette for colour-blind readers, then five of Paul Tol's muted colours.
_PALETTE = "0072B2 E69F00 009E73 CC79A7 56B4E9 D55E00 332288 999933 882255 44AA99 DDCC77"
_HISTORY_COLOUR = "3A3F47"
_HISTORY = re.compile(r"\b(observed|history|historical|measured)\b", re.IGNORECASE)
_GAP_IN_STEPS = 7
_MAX_STACKED_BARS = 60
_MAX_MARKED_POINTS = 24
_MAX_LABELLED_TIMES = 3  # a time axis would put its ticks between so few points


@dataclass(frozen=True)
class Plot:
    shape: str  # lines, points, bars, stacked bars or stacked areas
    x: Column
    series: list[Column]
    unit: str

    @property
    def is_empty(self) -> bool:
        return all(column.values.isna().all() for column in self.series)

    @property
    def marks_points(self) -> bool:
        return self.shape == "points" or len(self.x.values) <= _MAX_MARKED_POINTS

    @property
    def x_title(self) -> str:
        return "Belgian time" if self.x.has_zone else self.x.header

    @property
    def y_title(self) -> str:
        return self.series[0].header if len(self.series) == 1 else self.unit

    @property
    def names(self) -> list[str]:
        return [each.label if each.unit in ("", self.unit) else each.header for each in self.series]

    @property
    def colours(self) -> list[str]:
        """History is dark grey in every chart."""
        palette = _PALETTE.split()
        colours = [palette[position % len(palette)] for position in range(len(self.series))]
        observed = [n for n, each in enumerate(self.series) if _HISTORY.search(each.label)]
        if len(observed) == 1 and len(self.series) > 1:
            colours.insert(observed[0], _HISTORY_COLOUR)
        return colours[: len(self.series)]


def plot_of(chart: Chart) -> Plot:
    data = chart.data.astype(float).replace([np.inf, -np.inf], np.nan)
    if chart.kind == "lines" and isinstance(data.index, pd.DatetimeIndex):
        data = _broken_at_gaps(data.sort_index())
    series = [
        column_of(values, name, chart.labels.get(name, ""), chart.unit)
        for name, values in data.items()
    ]
    index = data.index
    if isinstance(index, pd.MultiIndex):
        index = pd.Index([", ".join(map(str, levels)) for levels in index])
    x = column_of(pd.Series(index), index.name, chart.labels.get(index.name, ""))
    shape: str = chart.kind
    if chart.kind == "scatter":
        shape, (x, *series) = "points", series
    elif chart.kind == "duration":
        shares = (np.arange(len(data)) + 0.5) / max(len(data), 1)
        x = Column("Share of the time", "%", pd.Series(100 * shares))
        shape, series = "lines", [_sorted_down(each, shares) for each in series]
    elif chart.kind == "stacked":
        is_dense = len(data) > _MAX_STACKED_BARS and (x.is_time or x.is_number)
        shape = "stacked areas" if is_dense else "stacked bars"
    if x.is_time and len(x.values) <= _MAX_LABELLED_TIMES:
        x = replace(x, values=pd.Series(x.texts(), dtype=object))
    units = {each.unit for each in series}
    return Plot(shape, x, series, chart.unit or (units.pop() if len(units) == 1 else ""))


def _broken_at_gaps(data: pd.DataFrame) -> pd.DataFrame:
    """An empty row after each long gap, so that no line joins January to April."""
    steps = data.index[1:] - data.index[:-1]
    usual = steps.median()
    if len(steps) == 0 or not usual:
        return data
    gaps = data.index[:-1][steps > _GAP_IN_STEPS * usual] + usual
    blank = pd.DataFrame(np.nan, index=gaps, columns=data.columns)
    return pd.concat([data, blank]).sort_index() if len(gaps) else data


def _sorted_down(column: Column, shares: np.ndarray) -> Column:
    """Missing values are left out, and the rest spread over the whole axis."""
    known = np.sort(column.values.dropna().to_numpy())[::-1]
    if not len(known):
        return column
    return replace(column, values=pd.Series(known[(shares * len(known)).astype(int)]))
