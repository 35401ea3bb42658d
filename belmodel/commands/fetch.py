"""Download a period from Elia Open Data and ENTSO-E."""

import os
import re
from collections.abc import Callable, Iterable
from datetime import date
from importlib.util import find_spec
from os import PathLike

import pandas as pd

from belmodel.download.dataset import Dataset, Period
from belmodel.download.folder import DownloadFolder
from belmodel.errors import BelmodelError, InputError, suggest
from belmodel.report import check_output_folder
from belmodel.timeaxis import ZONE, month_hours, parse_days, parse_months

_SOURCES = ("elia", "entsoe")
_COLUMNS = ["service", "content", "file", "first_day", "last_day", "status", "rows"]


def fetch(
    *,
    first: str | date,
    last: str | date,
    out: str | PathLike[str],
    sources: Iterable[str] | None = None,
    progress: Callable[[int, int, str], None] | None = None,
) -> pd.DataFrame:
    """Download the days from ``first`` to ``last``, both included, into a folder for import.

    ``first`` and ``last`` are days (2024-05-01) or months (2024-05). ``sources`` holds "elia",
    "entsoe" or both; the default is Elia, and ENTSO-E too if ENTSOE_API_KEY is set. Files that
    are already in the folder and final are not fetched again.

    Returns a row for each file, with its ``status``: downloaded, kept or empty. If anything
    fails, the rest is still downloaded and a BelmodelError then says what is missing.
    """
    today = pd.Timestamp.now(ZONE).date()
    period = _period(first, last, today)
    if not (find_spec("httpx") and find_spec("entsoe")):
        raise InputError('fetch needs two more packages. Run: pip install "belmodel[fetch]"')
    from belmodel.download import elia, entsoe, web

    token = os.environ.get(entsoe.TOKEN_VARIABLE, "").strip()
    chosen = _sources(sources, has_token=bool(token))
    folder = DownloadFolder(check_output_folder(out, names=()), today)
    with web.new_client() as client:
        datasets = [
            *(elia.datasets(client) if "elia" in chosen else ()),
            *(entsoe.datasets(client, token) if "entsoe" in chosen else ()),
        ]
        files = _download(datasets, period, folder, progress or (lambda *_: None))
    if (files["status"] == "empty").all():
        raise BelmodelError(f"Nothing is published from {period.first} to {period.last}.")
    return files


def _download(
    datasets: list[Dataset],
    period: Period,
    folder: DownloadFolder,
    progress: Callable[[int, int, str], None],
) -> pd.DataFrame:
    from belmodel.download import entsoe, web

    wanted = [(dataset, *file) for dataset in datasets for file in dataset.files(period)]
    rows, problems = [], []
    down: dict[str, web.ServiceDown] = {}
    for done, (dataset, name, days) in enumerate(wanted, 1):
        if dataset.service in down:
            continue
        try:
            status, count = folder.update(dataset, name, days)
        except web.ServiceDown as error:
            down[dataset.service] = error
            problems.append(f"Gave up on {dataset.service} at {name}: {error}.")
        except web.BadReply as error:
            problems.append(f"{name}: {error}.")
        else:
            rows.append(
                (dataset.service, dataset.content, name, *vars(days).values(), status, count)
            )
            progress(done, len(wanted), f"{name} ({status})")
    if problems:
        is_token = any(isinstance(error, entsoe.TokenRefused) for error in down.values())
        problems.append("What did arrive is saved, and the same command fetches the rest.")
        raise (InputError if is_token else BelmodelError)("\n".join(problems))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _period(first: str | date, last: str | date, today: date) -> Period:
    period = Period(_days(first)[0], _days(last)[-1])
    if period.last < period.first:
        raise InputError(f"--to {last} is before --from {first}. Put the earlier date first.")
    if period.first > today:
        raise InputError(f"--from {first} is in the future. Give a date up to {today}.")
    return Period(period.first, min(period.last, today))


def _days(day_or_month: str | date) -> list[date]:
    text = f"{day_or_month:%Y-%m-%d}" if isinstance(day_or_month, date) else day_or_month.strip()
    if re.fullmatch(r"\d{4}-\d{2}", text):
        return list(month_hours(parse_months(text)[0]).date)
    return parse_days(text)


def _sources(sources: Iterable[str] | None, has_token: bool) -> set[str]:
    if not sources:
        return set(_SOURCES) if has_token else {"elia"}
    names = [sources] if isinstance(sources, str) else sources
    chosen = {name.lower().replace("-", "") for name in names}
    for name in sorted(chosen.difference(_SOURCES)):
        raise InputError(f"'{name}' is not a source. {suggest(name, _SOURCES)}")
    if "entsoe" in chosen and not has_token:
        raise InputError(
            "ENTSO-E needs a token. Get one from your account on its Transparency Platform, "
            "and put it in the environment variable ENTSOE_API_KEY."
        )
    return chosen
