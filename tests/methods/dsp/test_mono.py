import numpy as np
import pytest

from stem_native._audio.arrays import from_array
from stem_native.methods._dsp.mono import mono_blocks

NOISE = np.random.default_rng(0).uniform(-1, 1, (3, 5000)).astype(np.float32)


def mono(samples, rate=44100):
    return np.concatenate(list(mono_blocks(from_array(samples, rate))))


def tone(hertz, rate):
    return np.sin(2 * np.pi * hertz * np.arange(rate) / rate)


@pytest.mark.parametrize("rate", [8000, 22050, 44056, 48000, 96000, 384000])
@pytest.mark.parametrize("share", [0.02, 0.38])
def test_a_tone_keeps_its_level_and_its_timing(rate, share):
    hertz = share * min(rate, 44100)
    found = mono(tone(hertz, rate), rate)
    np.testing.assert_allclose(found[50:-50], tone(hertz, 44100)[50:-50], rtol=0, atol=0.006)


@pytest.mark.parametrize("hertz", [0.62 * 44100, 33000, 47000])
def test_ultrasound_is_60_db_down(hertz):
    assert np.abs(mono(tone(hertz, 96000), 96000)[50:-50]).max() < 0.001


@pytest.mark.parametrize("channels", [2, 3])
def test_the_mix_is_the_mean(channels):
    np.testing.assert_allclose(mono(NOISE[:channels]), NOISE[:channels].mean(axis=0), atol=2e-7)


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (1, 0), (0, 1)])
def test_one_sound_in_stereo_is_that_sound_from_its_first_sample(gains):
    sound = np.pad(NOISE[0], (700, 0))
    np.testing.assert_array_equal(mono(np.outer(gains, sound)), sound)
