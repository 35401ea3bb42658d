"""Fits each period, and joins the fits into the `calibrated` set that ships in the package.

    python -m calibration.fit CASES OUT

CASES holds the imported cases under the names of PERIODS. Reports and the store go to OUT.
"""

import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

import belmodel
from belmodel.calibration.combine import combine
from belmodel.calibration.training import cut_training
from belmodel.case.folder import read_case
from belmodel.parameters.files import load_parameters, write_parameters
from belmodel.parameters.parameters import Parameters

HERE = Path(__file__).parent
SHIPPED = HERE.parent / "belmodel" / "parameters" / "calibrated.toml"
PERIODS = {
    "2013": "2013-01..2013-12",
    "2015-16": "2015-09..2016-03",
    "2018": "2018-01..2018-12",
    "2018-entsoe": "2018-01..2018-12",
    "2023": "2023-01..2023-06",
}


def fit_period(cases: Path, out: Path, name: str) -> None:
    fitted = out / name / f"{name}.toml"
    belmodel.calibrate(cases / name, months=PERIODS[name], out=fitted)
    shutil.copy(fitted, HERE)


def combined(cases: Path, names: Iterable[str], set_name: str) -> Parameters:
    fits = []
    for name in names:
        (period,) = load_parameters(HERE / f"{name}.toml").periods
        fits.append((cut_training(*read_case(cases / name), period.training_months), period))
    return combine(set_name, fits)


def main(cases: Path, out: Path) -> None:
    for name in PERIODS:
        fit_period(cases, out, name)
    write_parameters(combined(cases, PERIODS, "calibrated"), SHIPPED)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
