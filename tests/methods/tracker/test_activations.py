import numpy as np
import pytest

from methods.tracker import music
from signals import RATE, beat_times
from stem_native import activations, reference


def test_they_peak_on_the_beats_and_the_downbeats():
    samples, downbeats = music.song(110, 4, pickup=1, seconds=20)
    times, beat, downbeat = activations(np.pad(samples, (2 * RATE, 0)), RATE)
    assert np.diff(times) == pytest.approx(0.02)
    assert times[0] < 0.02
    assert times[-1] == pytest.approx(22, abs=0.02)
    assert ((downbeat >= 0) & (downbeat <= beat) & (beat <= 1)).all()
    for curve, truth in ((beat, beat_times(110, 20)), (downbeat, downbeats)):
        assert music.errors(truth + 2, times[curve > 0.5]).max() < 0.04
        assert music.errors(times[curve > 0.5], truth + 2).max() < 0.02


@pytest.mark.parametrize("gain", [0, 1])
def test_the_reference_gives_the_same_bits(gain):
    samples = gain * music.song(110, 4, seconds=4)[0]
    for ours, expected in zip(
        activations(samples, 48000), reference.activations(samples, 48000), strict=True
    ):
        assert ours.tobytes() == expected.tobytes()
