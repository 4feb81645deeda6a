import json
import pickle
from dataclasses import FrozenInstanceError, replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grooves import PATTERNS, play
from media import save_wav
from signals import RATE, click, metronome, place
from stem_native import StemError, rhythm
from stem_native._audio import Audio
from stem_native._rhythm.onsets import BandOnsets
from stem_native._rhythm.result import from_dict


def known(name, bpm=120, **options):
    """With the true beats, so that the tracker is not under test."""
    samples, truth = play(name, bpm, **options)
    return rhythm(samples, RATE, analysis=truth)


def hits(row):
    """The steps that are peaks of at least a third of the row's highest."""
    is_peak = (row > np.roll(row, 1)) & (row >= np.roll(row, -1))
    return np.flatnonzero(is_peak & (row > row.max() / 3)).tolist()


@pytest.fixture(scope="module")
def rock():
    return rhythm(play("rock")[0], RATE)


def test_the_pattern_has_each_drum_in_its_band_and_on_its_step(rock):
    assert rock.pattern.shape == (len(rock.bands), 48)
    assert (rock.pattern.min(), rock.pattern.max()) == (0, 1)
    assert hits(rock.pattern[0]) == [0, 24, 30]
    assert hits(rock.pattern[3]) == [12, 36]
    assert hits(rock.pattern[-1]) == list(range(0, 48, 6))


def test_the_grid_holds_sixteenths_triplets_and_any_bar():
    assert hits(known("funk").pattern[0]) == [0, 9, 18, 30, 39]
    assert hits(known("shuffle").pattern[-1]) == [0, 8, 12, 20, 24, 32, 36, 44]
    waltz = known("waltz")
    assert (waltz.beats_per_bar, waltz.pattern.shape[1], hits(waltz.pattern[3])) == (
        3,
        36,
        [12, 24],
    )


@settings(max_examples=12)
@given(swing=st.floats(0.5, 0.75), bpm=st.floats(70, 190), error=st.floats(-0.015, 0.015))
def test_swing_is_right_even_on_a_grid_that_is_a_little_off(swing, bpm, error):
    samples, truth = play("rock", bpm, swing=swing, bars=3)
    moved = replace(truth, beats=truth.beats + error, downbeats=truth.downbeats + error)
    assert rhythm(samples, RATE, analysis=moved).swing == pytest.approx(swing, abs=0.02)


@pytest.mark.parametrize(("name", "swing"), [("funk", 0.5), ("dembow", 0.5), ("shuffle", 2 / 3)])
def test_sixteenths_are_not_swing_and_triplets_are(name, swing):
    assert rhythm(play(name, 110)[0], RATE).swing == pytest.approx(swing, abs=0.02)


def test_bare_beats_are_straight():
    assert rhythm(metronome(100, 10), RATE).swing == 0.5


def test_regularity_falls_as_the_bars_differ(rock):
    samples, truth = play("rock")
    times = np.random.default_rng(0).uniform(0, truth.duration, 90)
    stray = place(click(), times, truth.duration)
    mixed, random = (rhythm(s, RATE, analysis=truth).regularity for s in (samples + stray, stray))
    assert rock.regularity > 0.95 and rock.regularity - 0.05 > mixed > 0.3 > random
    assert known("rock", bars=1).regularity is None


def test_the_histogram_peaks_at_the_tempo_and_spreads_when_it_drifts():
    def peak(samples):
        return min(rhythm(samples, RATE).peaks, key=lambda peak: abs(peak.bpm - 120))

    drifting = np.cumsum(60 / np.linspace(114, 126, 38))
    steady, loose = peak(metronome(120, 20)), peak(place(click(), drifting, 20))
    assert steady.bpm == pytest.approx(120, abs=0.5) and 0.2 < steady.height <= 1
    assert steady.spread < 0.5 < 1.5 < loose.spread


def test_a_groove_is_nearest_to_itself_at_another_tempo_and_key():
    slow = {name: known(name, 96).vector for name in PATTERNS}
    for name in PATTERNS:
        # Played from a turntable that runs two semitones fast.
        fast = rhythm(play(name, 115)[0], RATE * 2 ** (2 / 12)).vector
        assert np.linalg.norm(fast) == pytest.approx(1)
        assert max(slow, key=lambda other: slow[other] @ fast) == name
    assert all(one @ other < 0.9 for one, other in combinations(slow.values(), 2))


def test_loudness_changes_nothing(rock):
    quiet = rhythm(play("rock")[0] / 100, RATE)
    assert quiet.vector @ rock.vector > 0.999
    assert quiet.pattern == pytest.approx(rock.pattern, abs=0.02)


def test_an_excerpt_of_a_stereo_file_at_another_rate_has_the_same_bar(tmp_path):
    samples, _ = play("rock", bars=8, rate=48000)
    save_wav(tmp_path / "a.wav", [samples, samples / 2], 48000)
    found = rhythm(tmp_path / "a.wav", start=2.1, duration=12)
    assert hits(found.pattern[0]) == [0, 24, 30]


@settings(max_examples=5)
@given(st.lists(st.integers(0, RATE * 2), max_size=6))
def test_onsets_do_not_depend_on_the_blocks(cuts):
    def strengths(blocks):
        onsets = BandOnsets()
        onsets.tap(Audio(RATE, 1, iter(blocks))).read_all()
        return onsets.strengths()

    samples = play("funk", bars=1)[0][None].astype(np.float32)
    split = strengths(np.split(samples, sorted(cuts), axis=1))
    assert split == pytest.approx(strengths([samples]), abs=1e-5)


def test_a_method_with_no_bars_counts_in_fours():
    found = rhythm(play("house")[0], RATE, method="stem", hint=120)
    assert hits(found.pattern[0]) == [0, 12, 24, 36]


@pytest.mark.parametrize("length", [0, 100, 5 * RATE])
def test_no_tempo_gives_none(length):
    assert rhythm(np.zeros(length), RATE) is None


def test_what_cannot_be_described_is_refused(waltz):
    with pytest.raises(StemError, match="needs beats, and method tracker found none"):
        rhythm(metronome(120, 3), RATE, analysis=replace(waltz, beats=[], downbeats=[]))
    with pytest.raises(StemError, match="no sound at the beats"):
        rhythm(np.zeros(RATE), RATE, analysis=waltz)
    with pytest.raises(StemError, match="what analyze gives"):
        rhythm(np.zeros(RATE), RATE, analysis=120)


def test_a_rhythm_is_frozen_and_survives_pickle_and_json(rock):
    with pytest.raises(FrozenInstanceError):
        rock.swing = 0.6
    copy = pickle.loads(pickle.dumps(rock))
    assert copy == rock and not copy.vector.flags.writeable and not copy.pattern.flags.writeable
    plain = json.loads(json.dumps(rock.to_dict()))
    assert from_dict(plain) == rock
    assert from_dict(plain | {"vector": [1.0]}) is from_dict(plain | {"pattern": "x"}) is None
    assert repr(rock).startswith("<Rhythm: 120.00 BPM, 4 beats a bar, swing 0.50, regularity")
