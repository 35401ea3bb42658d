"""The cost of `belmodel calibrate`, in plain runs of the same months.

Run `python -m benchmarks.calibration CASE`. Both use all cores and start from an empty store.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import belmodel


def main(case: str) -> None:
    run, calibrate = belmodel.run, belmodel.calibrate
    plainest = {"parameters": "published", "overrides": {"scarcity.real_time_run": False}}
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        months = run(case, rival=False, **plainest).months
        between = time.perf_counter()
        calibrate(case, out=Path(folder, "fitted.toml"))
        run_s, calibrate_s = between - started, time.perf_counter() - between
    print(f"{len(months)} months: {run_s:.0f} s to run, {calibrate_s:.0f} s to calibrate.")
    print(f"That is {calibrate_s / run_s:.1f} runs.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
