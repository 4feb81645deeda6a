"""The core's downmix and resampler give the reference's samples, however the audio is split."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stem_native import _core
from stem_native.reference._numerics.mono import downmix, limit, resample

RATES = [100, 111, 4000, 8000, 11025, 22050, 32000, 44100, 44101, 48000, 88200, 96000, 1_090_000]


def through_core(samples, rate, cuts=()):
    mono = _core.Mono(rate, len(samples))
    blocks = [mono.push(block) for block in np.split(samples, sorted(cuts), axis=1)]
    return np.concatenate([*blocks, mono.finish()])


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("seconds", [0, 0.001, 0.41])
def test_resampler(at_every_level, rate, seconds):
    samples = np.random.default_rng(rate).uniform(-1, 1, (1, round(rate * seconds))).astype("f4")
    cuts = [1, 2, 40, samples.size // 2 + 40]
    at_every_level(lambda: through_core(samples, rate, cuts), resample(samples[0], rate))


@given(
    st.integers(1, 6),
    st.integers(0, 5000),
    st.lists(st.integers(0, 5000), max_size=5),
    st.sampled_from([np.ascontiguousarray, np.asfortranarray, np.fliplr]),
)
def test_downmix(at_every_level, channels, length, cuts, layout):
    samples = layout(np.random.default_rng(length).uniform(-1, 1, (channels, length)).astype("f4"))
    at_every_level(lambda: through_core(samples, 44100, cuts), downmix(limit(samples)))


def test_a_pair_that_goes_in_and_out_of_phase(at_every_level):
    left = np.random.default_rng(0).uniform(-1, 1, 40_000) * np.geomspace(1e-6, 1, 40_000)
    samples = np.stack([left, left * np.repeat([0, 1, -1, 0.9, -0.9], 8000)]).astype("f4")
    at_every_level(lambda: through_core(samples, 44100, [700, 20_001]), downmix(limit(samples)))
