import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from stem_native import Analysis, Candidate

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


@pytest.fixture
def waltz():
    """120 BPM in three, with two beats before the first bar."""
    beats = 0.75 + 0.5 * np.arange(14)
    return Analysis(
        bpm=120.0,
        confidence=0.9,
        candidates=(Candidate(120.0, 0.6, 0.75), Candidate(121.0, 0.3), Candidate(60.0, 0.2)),
        beats=beats,
        downbeats=beats[2::3],
        beats_per_bar=3,
        subdivision=2,
        steady=True,
        tempo_curve=[(1, 120), (7, 120)],
        grid=[(0.75, 120)],
        duration=8.0,
        method="tracker",
    )


@pytest.fixture
def nothing():
    return Analysis(reason="the audio is silent", duration=8.0, method="stem")
