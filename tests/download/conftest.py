import warnings
from threading import Thread

import pytest

from belmodel.download import web
from tests.download.services import TOKEN, Services


@pytest.fixture(autouse=True)
def services(monkeypatch):
    """Every test in this folder talks to the loopback server and to nothing else."""
    with Services() as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("BELMODEL_ELIA_URL", f"{server.url}/elia")
        monkeypatch.setenv("ENTSOE_ENDPOINT_URL", f"{server.url}/entsoe")
        monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
        monkeypatch.setenv("no_proxy", "*")
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits between tries, recorded instead of waited."""
    recorded = []
    monkeypatch.setattr(web, "sleep", recorded.append)
    return recorded


@pytest.fixture(autouse=True)
def _without_entsoe_pys_own_warnings():
    warnings.filterwarnings("ignore", module=r"entsoe\.")
