"""The core announces the reference's beats, however the audio is split."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import signals
import stem_native
from stem_native import reference


def heard(stream, blocks):
    for block in blocks:
        stream.push(block)
    now = [stream.bpm, stream.confidence, stream.next_beat]
    return np.concatenate([now, stream.beats, stream.downbeats])


@settings(max_examples=6)
@given(
    rate=st.sampled_from([44100, 48000, 22050]),
    channels=st.integers(1, 2),
    bpm=st.floats(80, 160),
    cuts=st.lists(st.integers(0, 300_000), max_size=10),
    single=st.integers(0, 150_000),
)
def test_any_split(at_every_level, rate, channels, bpm, cuts, single):
    samples = np.outer(signals.drums(bpm, 8, rate), [1, 0.6][:channels])
    options = {"channels": channels, "half_life": 2, "method": "tracker"}
    expected = heard(reference.Stream(rate, **options), np.array_split(samples, 2))
    assert len(expected) > 8
    blocks = np.split(samples, sorted([*cuts, *range(single, single + 1000)]))
    at_every_level(lambda: heard(stem_native.Stream(rate, **options), blocks), expected)
