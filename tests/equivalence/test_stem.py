"""The core gives the reference's bits, at every stage and SIMD level."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import signals
import stem_native
from stem_native import StemError, StemSettings, _core, reference
from stem_native.reference.stem._beats import find_beats

seeds = st.integers(0, 2**32 - 1)
any_settings = st.builds(
    StemSettings,
    fft_size=st.sampled_from([256, 512, 1024, 2048]),
    low_pass=st.booleans(),
    compression=st.sampled_from([0.5, 0.1, 0.4, 1, 2]),
    harmonics=st.lists(st.integers(2, 16), max_size=3, unique=True),
    pulse_trains=st.booleans(),
    search_min_bpm=st.floats(20, 90),
    search_max_bpm=st.floats(100, 600),
)


def noise(seed, *shape):
    return np.random.default_rng(seed).uniform(-1, 1, shape).astype(np.float32)


def spikes(seed, count):
    return 100 * noise(seed, count) ** 16


@given(seeds, st.integers(0, 40_000), any_settings, st.sampled_from([1e-9, 0.01, 1, 32768, 3e38]))
def test_onset_strength(at_every_level, seed, length, settings, gain):
    samples = noise(seed, length) * np.float32(gain)
    expected = reference.onset_strength(samples, 44100, settings=settings)
    assert np.isfinite(expected).all()
    at_every_level(lambda: stem_native.onset_strength(samples, 44100, settings=settings), expected)


def test_a_fade_through_the_denormal_numbers(at_every_level):
    samples = noise(0, 70_001) * np.geomspace(1, 1e-46, 70_001).astype(np.float32)
    expected = reference.onset_strength(samples, 44100)
    at_every_level(lambda: stem_native.onset_strength(samples, 44100), expected)


@given(seeds, any_settings, st.sampled_from([0, 1e-25, 1, 1e9]))
def test_autocorrelation(at_every_level, seed, settings, gain):
    window = spikes(seed, 2048) * np.float32(gain)
    expected = reference.generalized_autocorrelation(window, settings=settings)
    assert np.isfinite(expected).all()
    at_every_level(
        lambda: stem_native.generalized_autocorrelation(window, settings=settings), expected
    )


@given(seeds, st.lists(st.integers(1, 2048), max_size=12), st.sampled_from([spikes, noise]))
def test_pulse_scores(at_every_level, seed, lags, make):
    window = make(seed, 2048)
    expected = reference.pulse_scores(window, lags)
    at_every_level(lambda: stem_native.pulse_scores(window, lags), expected)


@given(seeds, st.integers(2000, 5000), any_settings)
def test_window_lags(at_every_level, seed, length, settings):
    onsets = spikes(seed, length)
    expected = reference.window_lags(onsets, settings=settings)
    at_every_level(lambda: stem_native.window_lags(onsets, settings=settings), expected)


@given(seeds, st.integers(2048, 6000), st.sampled_from([2.5, 12.5, 61.3, 120, 199.9, 4800]))
def test_beats(at_every_level, seed, length, bpm):
    onsets = spikes(seed, length)
    lags = stem_native.window_lags(onsets)
    lags[seed % len(lags)] = 0
    expected = find_beats(onsets, lags, bpm, StemSettings())
    at_every_level(lambda: _core.find_beats(onsets, lags, bpm, StemSettings()), expected)


def test_beats_within_the_filters_delay_become_one():
    arguments = np.ones(2048, np.float32), np.array([100], np.int32), 5000, StemSettings()
    for times, _ in (find_beats(*arguments), _core.find_beats(*arguments)):
        assert times[0] == 0
        assert np.diff(times).min() > 0


@pytest.mark.parametrize(
    ("rate", "options"),
    [
        (44100, {}),
        (48000, {"hint": 60, "start": 0.5}),
        (22050, {"settings": StemSettings(fft_size=512, compression=0.6, octave_rule="heur")}),
    ],
)
def test_whole_analysis(at_every_level, rate, options):
    mono = signals.drums(117, 9.01, rate)
    stereo = mono + 0.01 * noise(rate, 2, len(mono))
    expected = reference.analyze(stereo, rate, method="stem", **options)
    assert len(expected.beats) > 5
    at_every_level(lambda: stem_native.analyze(stereo, rate, method="stem", **options), expected)


@pytest.mark.parametrize("folder", ["gtzan", "spcup", "songs"])
def test_recordings(at_every_level, recordings, folder):
    samples, rate = stem_native.load(min((recordings / folder).glob("*.[fmo][lp][3au]*")))
    samples = samples[:, : 15 * rate]
    onsets = reference.onset_strength(samples, rate)
    at_every_level(lambda: stem_native.onset_strength(samples, rate), onsets)
    expected = reference.analyze(samples, rate, method="stem")
    assert expected.bpm is not None
    at_every_level(lambda: stem_native.analyze(samples, rate, method="stem"), expected)


@pytest.mark.parametrize("name", reference.__all__)
def test_same_signature(name):
    ours, theirs = (inspect.signature(getattr(m, name)) for m in (reference, stem_native))
    assert ours == theirs


def test_a_method_with_no_reference():
    with pytest.raises(StemError, match="'beat-histogram' has no reference"):
        reference.tempo(np.zeros(10), 44100, method="beat-histogram")


def test_a_level_that_the_cpu_lacks(monkeypatch):
    monkeypatch.setenv("STEM_NATIVE_SIMD", "avx1024")
    with pytest.raises(StemError, match="'avx1024', but this CPU runs only baseline"):
        stem_native.tempo(np.zeros(10), 44100, method="stem")
