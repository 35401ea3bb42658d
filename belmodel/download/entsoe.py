"""The ENTSO-E Transparency Platform, through entsoe-py."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import httpx
import pandas as pd
import requests
from entsoe import EntsoePandasClient
from entsoe.exceptions import NoMatchingDataError

from belmodel.download import web
from belmodel.download.dataset import Dataset, Download, Period
from belmodel.errors import BelmodelError

TOKEN_VARIABLE = "ENTSOE_API_KEY"
_ZONE = "BE"
_ZIP = b"PK"

_Query = Callable[[EntsoePandasClient, Period], pd.DataFrame]


class TokenRefused(web.ServiceDown):
    pass


def datasets(client: httpx.Client, token: str) -> list[Dataset]:
    # entsoe-py puts its key in its log and its errors, so only the session knows the real one.
    session: Any = _Session(client, token)
    entsoe = EntsoePandasClient("withheld", session=session, retry_count=1)
    # Outages share one file, in which a later revision can replace an earlier one.
    queries = [
        ("day-ahead prices", "A44", _prices, True),
        ("total load", "A65", _load, True),
        ("actual generation", "A75", _generation, True),
        ("outages", "A80", _outages, False),
    ]
    return [
        Dataset("ENTSO-E", content, code, partial(_download, entsoe, query), is_monthly=monthly)
        for content, code, query, monthly in queries
    ]


def _prices(entsoe: EntsoePandasClient, period: Period) -> pd.DataFrame:
    prices = entsoe.query_day_ahead_prices(_ZONE, start=period.start, end=period.end)
    return _each_time_once(prices.to_frame("day_ahead_price_eur_mwh"), period)


def _load(entsoe: EntsoePandasClient, period: Period) -> pd.DataFrame:
    return _each_time_once(entsoe.query_load(_ZONE, start=period.start, end=period.end), period)


def _generation(entsoe: EntsoePandasClient, period: Period) -> pd.DataFrame:
    table = entsoe.query_generation(_ZONE, start=period.start, end=period.end)
    # entsoe-py drops the second header row from a reply in which nothing consumes, so the replies
    # that it joins can name one series in two ways.
    names = [name if isinstance(name, tuple) else (name, "Actual Aggregated") for name in table]
    by_series = table.set_axis(pd.MultiIndex.from_tuples(names), axis=1).T
    return _each_time_once(by_series.groupby(level=[0, 1]).first().T, period)


def _outages(entsoe: EntsoePandasClient, period: Period) -> pd.DataFrame:
    query = entsoe.query_unavailability_of_generation_units
    return query(_ZONE, start=period.start, end=period.end).drop_duplicates()


def _each_time_once(table: pd.DataFrame, period: Period) -> pd.DataFrame:
    """entsoe-py includes the end, and so repeats the rows at which its own requests meet."""
    table = table[(table.index >= period.start) & (table.index < period.end)].dropna(how="all")
    if (table.groupby(level=0).nunique() > 1).any(axis=None):
        raise web.BadReply("the reply has two different values for one time")
    return table.groupby(level=0).first().rename_axis("time")


def _download(entsoe: EntsoePandasClient, query: _Query, period: Period) -> Download:
    try:
        table = query(entsoe, period)
    except NoMatchingDataError:
        return Download(b"", 0)
    except BelmodelError:
        raise
    except Exception as error:  # its parsers raise whatever they run into
        raise web.BadReply(f"entsoe-py cannot read the reply ({type(error).__name__})") from error
    return Download(table.to_csv(lineterminator="\n").encode(), len(table))


class _Session:
    """Stands in for entsoe-py's ``requests`` session, to add the token and our retries."""

    def __init__(self, client: httpx.Client, token: str) -> None:
        self._client, self._token = client, token
        self.headers: dict[str, str] = {}

    def get(self, url: str, params: dict[str, Any], **_: Any) -> requests.Response:
        url = os.environ.get("ENTSOE_ENDPOINT_URL") or url  # entsoe-py reads it only on import
        status, body = web.get(self._client, url, params | {"securityToken": self._token})
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise TokenRefused(f"it refuses the token (HTTP {status}); check {TOKEN_VARIABLE}")
        if b"No matching data found" in body:
            raise NoMatchingDataError
        if status != httpx.codes.OK:
            raise web.BadReply(f"the request was refused with HTTP {status}")
        # entsoe-py's parser would take half a document for a whole one.
        if not (body.startswith(_ZIP) or body.rstrip().endswith(b"_MarketDocument>")):
            raise web.BadReply("the reply is not a whole ENTSO-E document")
        reply = requests.Response()
        reply.status_code, reply.encoding, reply._content = status, "utf-8", body
        return reply
