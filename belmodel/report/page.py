"""A report as one HTML page that needs no network."""

from collections.abc import Sequence
from datetime import datetime
from html import escape
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

from belmodel import __version__
from belmodel.report.columns import Column
from belmodel.report.document import Chart, Part, Report, Table
from belmodel.report.plot import Plot, plot_of

_MAX_ROWS = 500
_GRID_COLOUR = "#e8ebef"


def write_page(report: Report, path: str | PathLike[str]) -> None:
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    source = files("belmodel.report").joinpath("page.html.jinja").read_text(encoding="utf-8")
    sections = [(section.title, _views(section.parts)) for section in report.sections]
    page = environment.from_string(source).render(
        report=report,
        summary=_views(report.summary),
        sections=[(title, views) for title, views in sections if views],
        plotly=get_plotlyjs(),
        version=__version__,
    )
    Path(path).write_text(page, encoding="utf-8")


def _views(parts: Sequence[Part]) -> list[dict[str, Any]]:
    views: list[dict[str, Any]] = []
    for part in parts:
        match part:
            case str():
                views.append({"kind": "text", "text": part})
            case Chart():
                plot = plot_of(part)
                figure = None if plot.is_empty else _figure(plot)
                views.append({"kind": "chart", "part": part, "figure": figure})
            case Table(workbook_only=False):
                views.append(_table_view(part))
    return views


def _table_view(table: Table) -> dict[str, Any]:
    columns = table.columns
    rows = list(zip(*(column.texts()[:_MAX_ROWS] for column in columns), strict=True))
    hidden = max(len(table.data) - _MAX_ROWS, 0)
    return {"kind": "table", "part": table, "columns": columns, "rows": rows, "hidden": hidden}


def _figure(plot: Plot) -> dict[str, Any]:
    """Plotly reads tags in its labels, so every label is escaped once more for it."""
    axis = {"gridcolor": _GRID_COLOUR, "zerolinecolor": "#b6bdc7", "automargin": True}
    x_type = "date" if plot.x.is_time else "linear" if plot.x.is_number else "category"
    decimals = max(column.decimals for column in plot.series)
    layout = {
        "xaxis": axis
        | {
            "type": x_type,
            "title": {"text": _label(plot.x_title), "standoff": 8},
            "showgrid": plot.shape == "points",
            "zeroline": plot.shape == "points",
            "exponentformat": "none",
        },
        "yaxis": axis
        | {
            "title": {"text": _label(plot.y_title), "standoff": 8},
            "hoverformat": f",.{decimals}f",
            "tickformat": ",~r",
        },
        "barmode": "relative" if plot.shape == "stacked bars" else "group",
        "hovermode": "closest" if plot.shape == "points" else "x unified",
        "hoverlabel": {"namelength": -1},
        "showlegend": len(plot.series) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
        | {"traceorder": "normal", "itemsizing": "constant"},
        "margin": {"l": 60, "r": 16, "t": 30, "b": 44},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#39414d"},
    }
    traces = [
        {"name": _label(name), "y": _points(column), **_style(plot, f"#{colour}")}
        for column, name, colour in zip(plot.series, plot.names, plot.colours, strict=True)
    ]
    return {"x": _points(plot.x), "traces": traces, "layout": layout}


def _style(plot: Plot, colour: str) -> dict[str, Any]:
    match plot.shape:
        case "bars" | "stacked bars":
            return {"type": "bar", "marker": {"color": colour}}
        case "stacked areas":
            return {"mode": "none", "stackgroup": "all", "fillcolor": colour}
        case "points":
            size, opacity = (4, 0.45) if len(plot.x.values) > 200 else (8, 0.85)
            marker = {"color": colour, "size": size, "opacity": opacity}
            return {"mode": "markers", "marker": marker}
    mode = "lines+markers" if plot.marks_points else "lines"
    return {"mode": mode, "line": {"color": colour, "width": 1.5}}


def _points(column: Column) -> list[Any]:
    def point(cell: Any) -> Any:
        if isinstance(cell, datetime):
            return cell.isoformat(" ", "minutes")
        if column.is_number:
            return float(f"{cell:.9g}") if isinstance(cell, int | float) else None
        return None if cell is None else _label(str(cell))

    return [point(cell) for cell in column.cells()]


def _label(text: str) -> str:
    return escape(text, quote=False)
