"""HTTP with time-outs and a bounded number of retries. No message or log shows an address."""

import logging
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import Any

import httpx

from belmodel import __version__
from belmodel.errors import BelmodelError

SILENCE_TIMEOUT_S = 120.0
REPLY_TIMEOUT_S = 900.0
MAX_REPLY_BYTES = 200_000_000
_CONNECT_TIMEOUT_S = 15.0
_PAUSES_S = (1, 4, 16)
_MAX_RETRY_AFTER_S = 300
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


class BadReply(BelmodelError):
    """One request failed; others to the same service may still succeed."""


class ServiceDown(BelmodelError):
    """Further requests to this service are pointless for now."""


def _hide_token(record: logging.LogRecord) -> bool:
    record.msg, record.args = re.sub(r"(?<=securityToken=)[^&\s]+", "***", record.getMessage()), ()
    return True


logging.getLogger("httpx").addFilter(_hide_token)  # it logs every address that it requests


def new_client() -> httpx.Client:
    return httpx.Client(
        headers={"User-Agent": f"belmodel/{__version__}"},
        timeout=httpx.Timeout(SILENCE_TIMEOUT_S, connect=_CONNECT_TIMEOUT_S),
    )


def get(client: httpx.Client, url: str, parameters: Mapping[str, Any]) -> tuple[int, bytes]:
    """The status and body of the first reply that is not worth another try."""
    for usual_pause_s in (*_PAUSES_S, None):
        asked_pause_s = 0.0
        try:
            with client.stream("GET", url, params=parameters) as reply:
                if reply.status_code not in _WORTH_RETRYING:
                    return reply.status_code, _body(reply)
                cause = f"HTTP {reply.status_code}"
                asked_pause_s = _retry_after_s(reply.headers.get("Retry-After", ""))
        except (httpx.InvalidURL, httpx.UnsupportedProtocol):
            raise ServiceDown("its address in the environment is not a web address") from None
        except httpx.TimeoutException:
            cause = "it timed out"
        except httpx.HTTPError as error:
            cause = f"the connection failed with {type(error).__name__}"
        if asked_pause_s > _MAX_RETRY_AFTER_S:
            raise ServiceDown(f"it asks us to come back in {asked_pause_s / 60:.0f} minutes")
        if usual_pause_s is not None:
            sleep(max(usual_pause_s, asked_pause_s))
    raise ServiceDown(
        f"no answer in {len(_PAUSES_S) + 1} tries ({cause}); check the network or try later"
    )


def _body(reply: httpx.Response) -> bytes:
    body, deadline = bytearray(), monotonic() + REPLY_TIMEOUT_S
    for piece in reply.iter_bytes():
        body += piece
        if len(body) > MAX_REPLY_BYTES:
            raise BadReply(f"the reply is larger than {MAX_REPLY_BYTES / 1e6:g} MB")
        if monotonic() > deadline:
            raise httpx.ReadTimeout("the reply does not end")
    return bytes(body)


def _retry_after_s(header: str) -> float:
    """The header holds a number of seconds or a date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
