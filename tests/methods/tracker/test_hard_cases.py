"""The faults that users report against tempo tools."""

import numpy as np
import pytest
import scipy.signal

import signals
import stem_native
from methods.tracker import music
from signals import RATE, beat_times


def track(samples, rate=RATE, **options):
    return stem_native.analyze(samples, rate, method="tracker", **options)


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 48000, 96000])
@pytest.mark.parametrize("bpm", [124, 170, 93.6, 124.05])
def test_a_minute_of_drums_is_exact(bpm, rate):
    found = track(signals.drums(bpm, 60, rate), rate)
    assert found.bpm == pytest.approx(bpm, abs=0.005)
    assert found.steady
    assert np.diff(found.beats) == pytest.approx(60 / found.bpm)
    assert found.grid.tolist() == [[found.beats[0], found.bpm]]


@pytest.mark.parametrize("bpm", [40, 50, 60, 72, 100, 144, 180, 208])
def test_a_metronome_is_its_clicks(bpm):
    found = track(signals.metronome(bpm, 30))
    assert found.bpm == bpm
    assert found.beats == pytest.approx(beat_times(bpm, 30), abs=0.004)


@pytest.mark.parametrize(("bpm", "bar"), [(44, 3), (53, 4), (58, 3), (60, 4)])
def test_a_slow_metronome_with_accents_is_not_doubled(bpm, bar):
    beats = beat_times(bpm, 30)
    clicks = sum(signals.place(signals.click(), times, 30) for times in (beats, beats[::bar]))
    assert track(clicks).beats == pytest.approx(beats, abs=0.004)


@pytest.mark.parametrize(
    ("name", "bpm"),
    [
        ("bare", 55),
        ("bare", 60),
        ("rock", 66),
        ("drum and bass", 168),
        ("drum and bass", 175),
        ("punk", 190),
        ("punk", 200),
        ("rock", 200),
        ("bare", 200),
    ],
)
def test_slow_and_fast_drums_keep_their_level(name, bpm):
    samples = music.pattern(name, bpm)
    assert track(samples).bpm == bpm
    assert track(samples, hint=bpm * 1.05).bpm == bpm


@pytest.mark.parametrize("gap", [3 / 4, 3 / 2, 2 / 3, 4 / 3, 5 / 4, 1 / 3])
@pytest.mark.parametrize(("name", "bpm"), [("techno", 128), ("rock", 104), ("bare", 140)])
def test_a_riff_against_the_beat_does_not_take_it_over(name, bpm, gap):
    assert track(music.pattern(name, bpm) + 2 * music.riff(gap, bpm)).bpm == bpm


@pytest.mark.parametrize("bass_gain", [0, 3])
@pytest.mark.parametrize(("name", "bpm"), [("techno", 132), ("house", 122), ("house", 150)])
def test_beats_sit_on_the_hits_despite_loud_off_beats(name, bpm, bass_gain):
    beats = beat_times(bpm, 30)
    bass = signals.place(music.note(36, 0.18), beats + 30 / bpm, 30)
    found = track(music.pattern(name, bpm, hat_gain=5) + bass_gain * bass)
    assert found.bpm == bpm
    assert np.median(music.errors(found.beats, beats)) < 0.004


@pytest.mark.parametrize(
    "tempi",
    [
        pytest.param([110] * 55 + [140] * 70, id="110 then 140"),
        pytest.param([160] * 70 + [120] * 50, id="160 then 120"),
        pytest.param([128] * 100 + [90] * 20, id="a slow ending"),
        pytest.param([124] * 60 + [126] * 60, id="a small step"),
        pytest.param(np.linspace(100, 130, 115), id="a ramp"),
        pytest.param(np.linspace(120, 122, 120), id="a slow drift"),
    ],
)
def test_a_changing_tempo_is_followed(tempi):
    beats = 0.25 + np.concatenate([[0], np.cumsum(60 / np.array(tempi))])
    found = track(signals.drums_at(beats, beats[-1] + 0.3))
    assert found.steady is False
    assert np.mean(music.errors(found.beats, beats) < 0.01) > 0.97
    assert np.mean(music.errors(beats, found.beats) < 0.01) > 0.97
    curve = np.interp(beats[:-1], *found.tempo_curve.T)
    assert np.median(np.abs(curve - tempi)) < 0.3
    ends = [*found.grid[1:, 0], found.beats[-1] + 0.1]
    spans = zip(found.grid, ends, strict=True)
    rebuilt = np.concatenate(
        [np.arange(start, end - 0.05, 60 / bpm) for (start, bpm), end in spans]
    )
    assert rebuilt == pytest.approx(found.beats, abs=0.0151)


def test_a_passage_in_half_time_keeps_the_grid():
    beats = 0.25 + np.cumsum([0, *[60 / 160] * 96, *[60 / 80] * 24, *[60 / 160] * 32])
    found = track(signals.drums_at(beats, beats[-1] + 0.3))
    assert (found.bpm, found.steady) == (160, True)


@pytest.mark.parametrize(
    ("bpm", "beats_per_bar", "pickup"),
    [(90, 3, 0), (150, 3, 0), (174, 3, 1), (120, 3, 2), (100, 4, 0), (120, 4, 1), (132, 4, 2)],
)
def test_waltzes_and_pickups(bpm, beats_per_bar, pickup):
    samples, downbeats = music.song(bpm, beats_per_bar, pickup)
    found = track(samples)
    assert (found.bpm, found.beats_per_bar) == (bpm, beats_per_bar)
    assert found.downbeats == pytest.approx(downbeats, abs=0.01)


@pytest.mark.parametrize(("name", "subdivision"), [("rock", 2), ("bare", 2), ("shuffle", 3)])
def test_subdivision(name, subdivision):
    assert track(music.pattern(name, 96)).subdivision == subdivision


BEATLESS = {
    "tone": lambda: music.held([440]),
    "hum": lambda: music.held([50, 100, 150]),
    "chord": lambda: music.held([261.63, 329.63, 392]),
    "organ": lambda: music.held([110, 138.59, 164.81], shape=scipy.signal.sawtooth),
    "white noise": lambda: music.noise(0),
    "pink noise": lambda: music.noise(-0.5),
    "brown noise": lambda: music.noise(-1),
    "blue noise": lambda: music.noise(0.5),
    "short noise": lambda: music.noise(0, 3),
    "a constant": lambda: np.full(10 * RATE, 0.3),
    "one click": lambda: signals.place(signals.click(), [4], 10),
    "silence": lambda: np.zeros(10 * RATE),
}


@pytest.mark.parametrize("name", BEATLESS)
def test_what_has_no_beat_has_no_tempo(name):
    found = track(BEATLESS[name]())
    assert found == stem_native.Analysis(
        reason=found.reason, duration=found.duration, method="tracker"
    )
    assert found.reason


@pytest.mark.parametrize("voice", ["en-gb-scotland", "en-us+f5", "nl"])
def test_speech_has_no_tempo(voice, speech):
    assert "no beat" in track(speech(voice)).reason


@pytest.mark.parametrize(
    ("name", "bpm", "bars"),
    [
        ("rock", 120, 1),
        ("rock", 90, 1),
        ("house", 126, 2),
        ("drum and bass", 174, 2),
        ("bare", 100, 2),
    ],
)
def test_a_short_loop(name, bpm, bars):
    loop = music.pattern(name, bpm, 8)[RATE // 4 :][: round(bars * 240 / bpm * RATE)]
    assert track(loop).bpm == pytest.approx(bpm, abs=0.1)


@pytest.fixture(scope="module")
def played():
    """Drums that wander in tempo, so that no rounding can hide a difference."""
    beats = 0.3 + np.cumsum(0.52 + 0.012 * np.sin(np.arange(56) / 5))
    return signals.drums_at(beats, 30) + music.noise(-0.5, 30) / 10


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda x: (x * 10 ** (-50 / 20), RATE), id="50 dB quieter"),
        pytest.param(lambda x: (x * 1e6, RATE), id="far too loud"),
        pytest.param(lambda x: (scipy.signal.resample_poly(x, 160, 147), 48000), id="48 kHz"),
        pytest.param(lambda x: (scipy.signal.resample_poly(x, 160, 441), 16000), id="16 kHz"),
        pytest.param(lambda x: (np.pad(x, (60 * RATE + 123, 0)), RATE), id="after silence"),
        pytest.param(lambda x: (np.pad(x, (0, 60 * RATE)), RATE), id="before silence"),
        pytest.param(lambda x: (np.r_[music.noise(0, 60) / 3000, x], RATE), id="after hiss"),
    ],
)
def test_the_same_music_gives_the_same_tempo(played, change):
    found, original = track(*change(played)), track(played)
    assert found.bpm == pytest.approx(original.bpm, abs=0.05)
    assert len(found.beats) == pytest.approx(len(original.beats), abs=2)


@pytest.mark.parametrize("rate", [22050, 48000])
def test_leading_silence_only_moves_the_beats_at_any_rate(played, rate):
    samples = scipy.signal.resample_poly(played, rate, RATE)
    found, original = track(np.pad(samples, (3 * rate + 7, 0)), rate), track(samples, rate)
    assert found.bpm == original.bpm
    assert found.beats == pytest.approx(original.beats + 3 + 7 / rate, abs=1e-9)


@pytest.mark.parametrize("gains", [(1, -1), (1, 0), (0, 1)])
def test_an_inverted_or_silent_channel_changes_nothing(played, gains):
    assert track(np.outer(gains, played)) == track(played)
