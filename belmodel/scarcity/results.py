"""Writing the files of `belmodel adders` and `belmodel settle`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from belmodel.errors import InputError
from belmodel.report import Report, output_folder, write_csv, write_page, write_workbook


def write_results(
    out: str | PathLike[str],
    names: Sequence[str],
    tables: Sequence[pd.DataFrame],
    report: Report,
    inputs: Sequence[Path],
) -> None:
    """`names` has a CSV file for each table, then the workbook and the page."""
    for target in (Path(out) / name for name in names):
        if target.exists() and any(target.samefile(path) for path in inputs):
            raise InputError(f"{target} is an input, and would be overwritten. Change --out.")
    *table_names, workbook, page = names
    with output_folder(out) as stage:
        for name, table in zip(table_names, tables, strict=True):
            write_csv(table, stage / name)
        write_workbook(report, stage / workbook)
        write_page(report, stage / page)
