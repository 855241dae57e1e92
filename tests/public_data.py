"""The fixture that tests and benchmarks share."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public networks and tables, which is no part of the repository."""
    folder = Path(os.environ.get("WARDROP_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the public data: set WARDROP_DATA to its folder")
    return folder
