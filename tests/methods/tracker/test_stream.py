"""Beats and bars as they are announced."""

import tracemalloc

import numpy as np
import pytest

from methods.tracker import music
from signals import RATE
from stem_native import Stream, analyze


def live(samples, **options):
    stream = Stream(RATE, **{"method": "tracker", "half_life": 2} | options)
    stream.push(samples)
    return stream


def readings(stream, samples):
    """The tempo after each second."""
    return [
        stream.push(second) or stream.bpm
        for second in np.split(samples, range(RATE, len(samples), RATE))
    ]


@pytest.mark.parametrize(("bpm", "bar"), [(96, 4), (128, 4), (140, 3)])
def test_beats_and_bars_are_found(bpm, bar):
    samples, beats, downbeats = music.arranged([bar] * 16, 60 / bpm)
    stream = live(samples)
    assert stream.bpm == pytest.approx(bpm, rel=0.005)
    assert stream.confidence > 0.5
    for found, truth in ((stream.beats, beats), (stream.downbeats, downbeats)):
        assert found[found > 9.9] == pytest.approx(truth[truth > 9.9], abs=0.03)


def test_a_beat_is_foreseen_announced_in_time_and_never_taken_back():
    stream, known, foreseen = live([]), [], []
    for first, block in enumerate(music.song(120, 4, seconds=12)[0].reshape(-1, 441)):
        coming = stream.next_beat
        stream.push(block)
        assert stream.beats[: len(known)].tolist() == known
        for time in stream.beats[len(known) :]:
            assert time >= first / 100
            known.append(time)
            foreseen.append(coming)
        assert stream.next_beat is None or stream.next_beat > (first + 1) / 100
    assert len(known) > 16
    assert foreseen[4:] == pytest.approx(known[4:], abs=0.03)


def test_it_is_back_on_the_beat_within_six_seconds_of_a_cut():
    periods = np.repeat([60 / 100, 60 / 132], 48)
    periods[47] = 0.4
    samples, beats, _ = music.arranged([4] * 24, periods)
    found, settled = live(samples).beats, beats[48] + 6
    assert found[found > settled] == pytest.approx(beats[beats > settled], abs=0.03)


@pytest.mark.parametrize("method", ["stem", "tracker"])
@pytest.mark.parametrize("hiss", [0, 3e-3, 0.3])
def test_the_tempo_ends_with_the_music_and_returns_with_it(method, hiss):
    stream, song = live([], method=method, hint=128), music.song(128, 4, seconds=15)[0]
    assert readings(stream, song)[-1] == pytest.approx(128, rel=0.01)
    assert readings(stream, hiss * music.noise(0, 30))[7:] == [None] * 23
    assert (stream.confidence, stream.next_beat) == (None, None)
    assert not (stream.beats > 23).any()
    assert readings(stream, song)[-1] == pytest.approx(128, rel=0.01)


def test_talk_has_no_tempo(speech):
    stream = live(music.song(128, 4, seconds=12)[0])
    assert set(readings(stream, speech("en-us"))[7:]) == {None}


def test_the_level_holds_through_a_passage_in_half_time():
    parts = [music.pattern("rock", bpm, 48 * 60 / 140) for bpm in (140, 70, 140)]
    tempi = readings(live([]), np.concatenate(parts))[10:]
    assert tempi == pytest.approx([tempi[0]] * len(tempi), rel=0.03)


@pytest.mark.parametrize(("options", "bpm"), [({"hint": 60}, 60), ({"min_bpm": 150}, 240)])
def test_beats_follow_the_level_chosen(options, bpm):
    stream = live(music.song(120, 4, seconds=20)[0], **options)
    assert stream.bpm == pytest.approx(bpm, rel=0.005)
    assert np.diff(stream.beats)[-8:] == pytest.approx(60 / bpm, abs=0.02)


def test_a_half_life_keeps_the_last_five_minutes_in_flat_memory():
    stream, minute, used = live([]), music.pattern("rock", 120, 60), []
    tracemalloc.start()
    for _ in range(10):
        stream.push(minute)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    # A leak shows in every minute. One of Python's own tables may happen to grow in any one.
    assert sum(sorted(np.diff(used[5:]))[:3]) < 5000
    assert stream.beats[[0, -1]] == pytest.approx([300, 600], abs=1)
    assert stream.finish().beats.tolist() == stream.beats.tolist()


def test_with_no_half_life_it_ends_as_analyze_does():
    samples = music.song(110, 4, seconds=10)[0]
    assert live(samples, half_life=None).finish() == analyze(samples, RATE)
