"""Time and peak memory of `belmodel adders` on one to ten years of synthetic quarter-hours.

Run `python -m benchmarks.adders` on Linux or macOS. Each size runs the whole command, from CSV
to workbook and page, in a process of its own.
"""

import os
import subprocess
import sys
import time
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from belmodel.timeaxis import intervals

YEARS = (1, 2, 5, 10)
PRODUCT_MEANS_MW = {
    "r2_mw": 145,
    "r3_cipu_mw": 420,
    "r3_non_cipu_mw": 330,
    "ich_mw": 200,
    "cipu_margin_mw": 300,
    "hydro_margin_mw": 500,
}


def write_input(years: int, path: Path) -> int:
    times = intervals(date(2013, 1, 1), date(2012 + years, 12, 31), "15min")
    rng = np.random.default_rng(0)
    imbalance_mw = 130 * rng.standard_t(6, len(times))
    table = pd.DataFrame(
        {
            "system_imbalance_mw": imbalance_mw,
            "marginal_price_eur_mwh": 60 + 0.3 * np.maximum(-imbalance_mw, 0),
        }
        | {name: rng.uniform(0, 2 * mean, len(times)) for name, mean in PRODUCT_MEANS_MW.items()},
        index=times.tz_localize(None),
    )
    table.round(2).to_csv(path, encoding="utf-8")
    return len(times)


def measure(path: Path) -> dict[str, float]:
    command = [sys.executable, "-m", "belmodel", "adders", path, "--out", path.parent / "out"]
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit("belmodel adders failed")
    return {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
    }


def main() -> None:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder) / "reserve.csv"
        for years in YEARS:
            rows.append({"years": years, "rows": write_input(years, path)} | measure(path))
    table = pd.DataFrame(rows)
    table["seconds_per_added_year"] = table["seconds"].diff() / table["years"].diff()
    print(table.round(2).to_string(index=False, na_rep=""))


if __name__ == "__main__":
    main()
