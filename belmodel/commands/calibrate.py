"""Fit the market settings to history."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from belmodel.calibration.fit import Budget, fit_parameters
from belmodel.calibration.report import before_and_after, calibration_report
from belmodel.calibration.training import cut_training
from belmodel.case.folder import read_case
from belmodel.errors import InputError
from belmodel.execution import Executor, Progress, Store
from belmodel.monthly.months import choose_months
from belmodel.parameters.files import load_parameters, write_parameters
from belmodel.report import check_output_folder, output_folder, write_page, write_workbook
from belmodel.solve.solvers import open_solver


@dataclass(frozen=True)
class Calibration:
    values: pd.DataFrame
    """By key: before, fitted, standard_error and method."""
    errors: pd.DataFrame
    """Before and after, in sample, on the trial days."""


def calibrate(
    case: str | PathLike[str],
    *,
    out: str | PathLike[str],
    months: str | Iterable[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    trials: int = 21,
    spells: int | None = None,
    seed: int = 0,
    infer_availability: bool = False,
    solver: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Fit on these months, and write the parameter file `out` with a workbook and page beside it.

    The fit starts from the `published` set. A market value in `overrides` is held, not fitted.
    Each of the `trials` runs the model on `spells` of four days, by default one a month and at
    least six, drawn with `seed`. `infer_availability` scales capacity to the training months'
    highest output where no availability is published.
    """
    path = Path(out)
    if path.suffix.lower() != ".toml" or path.is_dir():
        raise InputError(f"--out {path} is not a parameter file. Give a name such as fitted.toml.")
    budget = Budget(trials, spells, seed, infer_availability, solver or "highs")
    open_solver(budget.solver)
    start = load_parameters("published", overrides)
    the_case, history = read_case(Path(case))
    training = cut_training(the_case, history, choose_months(the_case, months))
    check_output_folder(path.parent)

    with Executor(store=Store.inside(path.parent), jobs=jobs, scheduler=scheduler) as executor:
        fitted = fit_parameters(training, start, budget, executor, progress)
    errors = before_and_after(training, fitted)
    report = calibration_report(training, fitted, errors)
    with output_folder(path.parent) as stage:
        write_parameters(fitted.parameters, stage / path.name)
        write_workbook(report, stage / f"{path.stem}.xlsx")
        write_page(report, stage / f"{path.stem}.html")
    return Calibration(fitted.values, errors)
