"""One fact mends a whole grid, even where the network is sure of something else."""

import numpy as np
import pytest

import signals
from methods.tracker import music
from signals import RATE, beat_times
from stem_native import Corrections, StemError, analyze

SONG, DOWNBEATS = music.song(120, 4, seconds=40)
BEATS = beat_times(120, 40)


def mended(samples=SONG, **facts):
    return analyze(samples, RATE, corrections=Corrections(**facts))


def test_facts_that_already_hold_change_nothing():
    found = mended(
        bpm=123, beats_per_bar=4, beats=[BEATS[9] + 0.06], downbeats=[DOWNBEATS[7] - 0.06]
    )
    assert found.beats == pytest.approx(BEATS, abs=0.004)
    assert found.downbeats == pytest.approx(DOWNBEATS, abs=0.004)


@pytest.mark.parametrize("shift", [1, 2, 3])
def test_one_downbeat_moves_every_bar(shift):
    found = mended(downbeats=[BEATS[40 + shift] + 0.05])
    assert found.downbeats == pytest.approx(BEATS[shift::4], abs=0.004)


def test_one_beat_moves_the_grid_to_the_off_beats():
    found = mended(music.pattern("house", 120, 40), beats=[BEATS[30] + 0.25 - 0.05])
    assert (found.bpm, found.steady) == (120, True)
    assert music.errors(found.beats, BEATS[:-1] + 0.25).max() < 0.004


@pytest.mark.parametrize(("tap", "bpm"), [(61.5, 60), (233, 240)])
def test_a_tapped_tempo_becomes_exact(tap, bpm):
    found = mended(bpm=tap)
    assert (found.bpm, found.confidence, found.warnings) == (bpm, 1, ())
    assert music.errors(found.beats, DOWNBEATS).max() < 0.004


def test_an_exact_tempo_is_kept_as_given():
    found = mended(bpm=120.02, exact=True)
    assert (found.bpm, found.steady) == (120.02, True)
    assert found.beats == pytest.approx(BEATS, abs=0.008)


def test_a_downbeat_may_lie_in_the_silence_before_the_music():
    found = mended(np.r_[np.zeros(2 * RATE), SONG], downbeats=[BEATS[2] + 0.03])
    assert found.downbeats == pytest.approx(np.arange(BEATS[2], BEATS[-1] + 2.1, 2), abs=0.004)


def test_any_length_of_bar_can_be_given():
    assert np.diff(mended(beats_per_bar=8).downbeats) == pytest.approx(4)


def test_a_downbeat_mends_only_its_own_track_of_a_mix():
    other = music.song(100, 4, seconds=40)[0]
    found = mended(np.r_[SONG, other], downbeats=[40 + beat_times(100, 40)[33]]).downbeats
    assert found[found < 36] == pytest.approx(DOWNBEATS[DOWNBEATS < 36], abs=0.004)
    assert found[found > 44] == pytest.approx(40 + beat_times(100, 40)[9::4], abs=0.004)


def test_a_beat_mends_only_its_own_track_of_a_mix():
    mix = np.r_[SONG, music.song(100, 4, seconds=40)[0], SONG]
    before, after = (
        analyze(mix, RATE).beats,
        mended(mix, beats=[40.3 + beat_times(100, 40)[33]]).beats,
    )
    assert after[(after > 48) & (after < 72)] % 0.6 == pytest.approx(
        (40.3 + beat_times(100, 40)[0]) % 0.6, abs=0.03
    )
    for start, end in ((0, 34), (86, 120)):
        kept = [beats[(beats > start) & (beats < end)] for beats in (before, after)]
        assert kept[1] == pytest.approx(kept[0], abs=0.004)


def test_a_tempo_can_be_given_to_what_was_refused():
    assert mended(music.held([220, 330]), bpm=90, exact=True, downbeats=[5]).bpm == 90


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"bpm": 120, "exact": True, "beats": [10.25, 20.5]}, "contradict"),
        ({"bpm": 120, "beats": [10.25, 10.5]}, "contradict"),
        ({"beats_per_bar": 4, "downbeats": BEATS[[20, 22]]}, "contradict"),
        ({"beats": [41]}, "outside the audio"),
        ({"bpm": 500}, "from 30 to 375"),
    ],
)
def test_impossible_facts_are_refused(facts, cause):
    with pytest.raises(StemError, match=cause):
        mended(**facts)


def test_a_long_opening_with_no_beats_is_doubtful():
    hiss = np.random.default_rng(0).normal(0, 0.01, 15 * RATE)
    found = analyze(np.r_[np.zeros(RATE), hiss, SONG], RATE)
    assert found.beats[0] > 10
    assert found.doubtful[0, 0] == pytest.approx(1, abs=0.1)
    assert found.doubtful[0, 1] >= found.beats[0]


def test_a_long_closing_with_no_beats_is_doubtful_but_silence_is_not():
    hiss = np.random.default_rng(0).normal(0, 0.01, 15 * RATE)
    found = analyze(np.r_[SONG, hiss, np.zeros(5 * RATE)], RATE)
    assert found.doubtful[-1, 0] <= found.beats[-1] < 45
    assert found.doubtful[-1, 1] == pytest.approx(55, abs=0.1)
    assert not len(analyze(np.r_[SONG, np.zeros(15 * RATE)], RATE).doubtful)


def test_a_muddled_passage_is_doubtful():
    samples = signals.drums_at(BEATS, 40)
    taps = np.random.default_rng(0).uniform(16, 24, 40)
    samples[16 * RATE : 24 * RATE] = 0
    doubtful = analyze(samples + signals.place(signals.snare(), taps, 40), RATE).doubtful
    assert any(start < 20 < end for start, end in doubtful)
    assert np.diff(doubtful).sum() < 16
