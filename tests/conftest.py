import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of publishers' files, which is not part of the project."""
    folder = os.environ.get("BELMODEL_DATA")
    if not folder:
        pytest.skip("set BELMODEL_DATA to the folder of real Belgian data")
    return Path(folder)
