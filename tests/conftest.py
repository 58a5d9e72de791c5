from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's data, which is not part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party data is not distributed with the repository (expected in ../shared/data)")
    return folder
