import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def recordings():
    """The folder of annotated music. It is not ours to distribute, so its tests can skip."""
    beside_checkout = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("STEM_NATIVE_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("no annotated recordings: set STEM_NATIVE_DATA")
    return folder
