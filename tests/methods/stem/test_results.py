import numpy as np
import pytest

import signals
from stem_native import StemSettings, analyze, pulse_scores


def stem(samples, rate=44100, **options):
    return analyze(samples, rate, method="stem", **options)


@pytest.mark.parametrize(("bpm", "rate"), [(84, 44100), (120, 48000), (133, 22050)])
@pytest.mark.parametrize("make", [signals.drums, signals.metronome])
def test_every_beat_is_on_its_hit(make, bpm, rate):
    found = stem(make(bpm, 20, rate), rate, hint=bpm)
    assert found.bpm == pytest.approx(bpm, rel=0.005)
    np.testing.assert_allclose(found.beats, signals.beat_times(bpm, 20), rtol=0, atol=0.008)
    np.testing.assert_allclose(found.tempo_curve[:, 1], bpm, rtol=0.01)
    assert found.candidates[0] == (found.bpm, found.confidence, found.beats[0])


@pytest.mark.parametrize(
    "settings", [{"fft_size": 256}, {"fft_size": 2048}, {"low_pass": False}], ids=str
)
def test_beats_allow_for_each_delay(settings):
    found = stem(signals.drums(110), settings=StemSettings(**settings), hint=110)
    np.testing.assert_allclose(found.beats, signals.beat_times(110, 20), rtol=0, atol=0.008)


@pytest.mark.parametrize("hint", [30, 60, 240])
def test_beats_and_curve_are_at_the_level_reported(hint):
    found = stem(signals.drums(120), hint=hint)
    assert found.bpm == pytest.approx(hint, rel=0.005)
    np.testing.assert_allclose(np.diff(found.beats), 60 / hint, rtol=0.03)
    np.testing.assert_allclose(found.tempo_curve[:, 1], hint, rtol=0.01)


@pytest.mark.parametrize(("before", "after"), [(100, 130), (120, 90), (120, 126)])
def test_a_change_of_tempo(before, after):
    first = signals.beat_times(before, 25)
    beats = np.concatenate([first[:-1], signals.beat_times(after, 45, first[-1])])
    found = stem(signals.drums_at(beats, 45), hint=before)
    times, curve = found.tempo_curve.T
    np.testing.assert_allclose(curve[times < 21], before, rtol=0.01)
    np.testing.assert_allclose(curve[times > 29], after, rtol=0.01)
    for beat in beats[abs(beats - 25) > 4]:
        assert np.abs(found.beats - beat).min() < 0.008


def test_beats_cross_a_gap_but_not_the_silence_at_each_end():
    beats = np.arange(8, 28, 0.5)
    found = stem(signals.place(signals.click(), np.delete(beats, range(18, 23)), 38), hint=120)
    np.testing.assert_allclose(found.beats, beats, rtol=0, atol=0.015)


def test_candidates_show_a_rival_tempo():
    samples = np.concatenate([signals.metronome(100, 30), signals.metronome(130, 15)])
    found = stem(samples, hint=100)
    assert [c.bpm for c in found.candidates[:2]] == pytest.approx([100, 130], rel=0.01)
    assert found.confidence == pytest.approx(27 / 39, abs=0.08)  # by the windows of each
    assert sum(c.strength for c in found.candidates) <= 1 + 1e-12


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(0), "too short: stem needs 5.95 s of audio"),
        (np.ones(2048 * 128 - 1), "too short: stem needs 5.95 s of audio"),
        (np.zeros(2048 * 128), "digital silence"),
    ],
)
def test_no_tempo(samples, reason):
    found = stem(samples)
    assert (found.bpm, found.reason, found.confidence, found.candidates) == (None, reason, 0, ())
    assert found.beats.size == found.tempo_curve.size == 0


def test_the_search_range():
    settings = StemSettings(search_min_bpm=220, search_max_bpm=400, octave_rule="base")
    assert stem(signals.metronome(300), settings=settings).bpm == pytest.approx(300, rel=0.01)


def test_pulse_scores_of_one_spike():
    window = np.zeros(2048)
    window[-4] = 1
    found = pulse_scores(window, [10])  # all three trains begin on it: 1 + 0.5 + 0.5
    assert (found.score, found.maximum, found.phase) == (2, 2, 3)
    assert found.variance == pytest.approx(4 / 10 - (2 / 10) ** 2)
