"""The core's tracker gives the reference's bits, at every SIMD level."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import signals
import stem_native
from stem_native import Corrections, StemError, TrackerSettings, _core, reference
from stem_native.methods.tracker._shape import HOP
from stem_native.reference.tracker import _spectra

bpms = st.none() | st.floats(20, 400)


def wandering(seed, seconds, rate):
    """Drums in noise, steady for even seeds."""
    rng = np.random.default_rng(seed)
    intervals = rng.uniform(0.3, 0.9) * np.exp(np.cumsum(rng.normal(0, seed % 2 * 0.02, 40)))
    beats = rng.uniform(0, 0.5) + np.cumsum(intervals) - intervals[0]
    drums = signals.drums_at(beats, seconds, rate)
    return drums + rng.normal(0, rng.choice([0, 0.01]), len(drums)).astype(np.float32)


@given(
    seed=st.integers(0, 2**32 - 1),
    seconds=st.floats(1, 12),
    rate=st.sampled_from([44100, 48000, 22050]),
    gain=st.sampled_from([1, 1e-7, 3e38]),
    hint=bpms,
    limit=st.dictionaries(st.sampled_from(["min_bpm", "max_bpm"]), bpms, max_size=1),
    chosen=st.builds(
        TrackerSettings,
        bar_lengths=st.lists(st.integers(2, 16), min_size=1, max_size=5, unique=True),
        steady=st.sampled_from([None, None, True, False]),
    ),
)
def test_synthesised(at_every_level, seed, seconds, rate, gain, hint, limit, chosen):
    samples = wandering(seed, seconds, rate) * np.float32(gain)
    options = {"settings": chosen, "hint": hint, **limit}
    expected = reference.analyze(samples, rate, **options)
    at_every_level(lambda: stem_native.analyze(samples, rate, **options), expected)


@pytest.mark.parametrize("gain", [1e-9, 1, 4e9])
def test_the_spectra_before_they_are_rounded(at_every_level, gain):
    """Noise has peaks at every offset from their bins, and the sweep crosses every note."""
    time = np.arange(4 * signals.RATE) / signals.RATE
    noise = np.random.default_rng(0).uniform(-1, 1, len(time))
    samples = np.float32(gain * np.append(noise, np.sin(100 * 4**time)))
    expected = np.ascontiguousarray(_spectra.rows_of(samples).T)
    at_every_level(lambda: _core.spectra(samples, HOP), expected)


def outcome(analyze, *arguments, **options):
    try:
        return analyze(*arguments, **options).to_dict()
    except StemError as error:
        return str(error)


@given(
    seed=st.integers(0, 2**32 - 1),
    tap=st.none() | st.tuples(st.floats(25, 400), st.booleans()),
    beats_per_bar=st.none() | st.integers(2, 16),
    beats=st.lists(st.floats(0, 10), max_size=2),
    downbeats=st.lists(st.floats(0, 10), max_size=2),
)
@example(seed=1468, tap=None, beats_per_bar=None, beats=[], downbeats=[0, 0.375])
def test_corrections(seed, tap, beats_per_bar, beats, downbeats):
    bpm, exact = tap or (None, False)
    facts = Corrections(
        bpm=bpm, exact=exact, beats_per_bar=beats_per_bar, beats=beats, downbeats=downbeats
    )
    samples = wandering(seed, 10, 44100)
    ours, expected = (
        outcome(f, samples, 44100, corrections=facts)
        for f in (stem_native.analyze, reference.analyze)
    )
    assert ours == expected


def test_clicks_in_several_passages():
    beats = np.cumsum(np.repeat([0.5, 0.62, 0.45, 0.56, 0.7], 30))
    samples = signals.drums_at(beats, beats[-1] + 1, 44100)
    clicks = [beats[45] + 0.31, beats[105] + 0.28]
    facts = Corrections(beats=clicks, downbeats=[beats[140]])
    expected = reference.analyze(samples, 44100, corrections=facts)
    assert [np.abs(expected.beats - time).min() < 0.07 for time in (*clicks, beats[75])] == [
        True
    ] * 3
    assert stem_native.analyze(samples, 44100, corrections=facts) == expected


def test_several_windows_and_a_gap():
    beats = np.cumsum(0.5 + 0.01 * np.sin(np.arange(420) / 9))
    samples = signals.drums_at(beats[(beats < 180) | (beats > 200)], 212, 44100)
    expected = reference.analyze(samples, 44100)
    assert np.diff(expected.beats).max() > 15
    assert stem_native.analyze(samples, 44100) == expected


@pytest.mark.parametrize("frames", [255, 256, 257, 288, 512])
def test_lengths_around_a_tile(at_every_level, frames):
    samples = signals.drums(131, 11)[signals.RATE // 4 :][: (frames - 3) * 882 - 400]
    expected = reference.analyze(samples, signals.RATE)
    assert expected.method == "tracker"
    assert expected.bpm
    at_every_level(lambda: stem_native.analyze(samples, signals.RATE), expected)


@pytest.mark.parametrize(
    "samples", [np.zeros(0), np.zeros(99), np.ones(1), np.ones(70_000)], ids=lambda x: str(len(x))
)
def test_no_tempo(at_every_level, samples):
    expected = reference.analyze(samples, 44100)
    assert expected.reason
    at_every_level(lambda: stem_native.analyze(samples, 44100), expected)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("gtzan/classical.00010.mp3", 100),
        ("gtzan/jazz.00050.mp3", None),
        ("spcup/open_012.flac", 140),
        ("songs/song_048.opus", 121),
    ],
)
def test_recordings(at_every_level, recordings, name, hint):
    options = {"hint": hint, "duration": 40}
    expected = reference.analyze(recordings / name, **options)
    at_every_level(lambda: stem_native.analyze(recordings / name, **options), expected)


@settings(max_examples=10)
@given(st.lists(st.integers(0, 3 * 48000), max_size=8), st.integers(0, 140_000))
def test_any_split_gives_the_same_result(cuts, single):
    mono = wandering(1, 3, 48000)
    stereo = np.stack([mono, np.roll(mono, 7)])

    def result(blocks):
        tracker = _core.Tracker(48000, 2, TrackerSettings(), _core.Model())
        for block in blocks:
            tracker.push(block)
        found = tracker.finish().decode(TrackerSettings(), _core.Model(), 0, 0, 0, None)[0]
        return {name: np.asarray(value).tolist() for name, value in found.items()}

    edges = sorted([*cuts, *range(single, single + 1000)])
    whole = result([stereo])
    assert "bpm" in whole
    assert result(np.split(stereo, edges, axis=1)) == whole
