import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import signals
from stem_native import StemError, StemSettings, Stream, _core, analyze, onset_strength


def stereo(rate):
    return np.stack([signals.drums(126, 8, rate), signals.metronome(126, 8, rate)], axis=1)


@given(st.sampled_from([44100, 48000, 22050]), st.lists(st.integers(0, 400_000), max_size=12))
def test_any_split_gives_the_one_shot_result(rate, cuts):
    samples = stereo(rate)
    stream = Stream(rate, channels=2, min_bpm=130, max_bpm=140)
    readings = []
    for block in np.split(samples, sorted(cuts)):
        stream.push(block)
        readings.append(stream.bpm)
    assert stream.finish() == analyze(samples, rate, method="stem", min_bpm=130, max_bpm=140)
    assert readings[-1] == pytest.approx(126, rel=0.01)


@pytest.mark.parametrize("rate", [44100, 48000, 44101])
def test_one_sample_at_a_time(rate):
    samples = stereo(rate)[10_000:16_000]
    chain = _core.Chain(rate, 2, StemSettings(), False)
    for frame in samples:
        chain.push(frame[:, np.newaxis])
        chain.flush()
    chain.finish()
    assert chain.take()[0].tobytes() == onset_strength(samples, rate).tobytes()


def test_a_half_life_follows_a_change_within_ten_seconds():
    readings = {}
    for half_life in (None, 2):
        stream = Stream(44100, half_life=half_life)
        stream.push(signals.drums(100, 60))
        stream.push(signals.drums(130, 10))
        readings[half_life] = stream.bpm
    assert readings == pytest.approx({None: 100, 2: 130}, rel=0.01)


def test_a_half_life_keeps_memory_flat_and_times_true():
    half_minute = signals.metronome(120, 30)
    stream = Stream(44100, half_life=2, hint=120)
    tracemalloc.start()
    used = []
    for _ in range(12):
        stream.push(half_minute)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] - used[2] < 40_000  # the onsets of one push; nine were made
    beats = stream.finish().beats
    np.testing.assert_allclose(
        beats, signals.beat_times(120, 360)[-len(beats) :], rtol=0, atol=0.008
    )
    assert len(beats) >= 26


def test_a_half_life_forgets_in_a_long_silence():
    stream = Stream(44100, half_life=0.5)
    stream.push(signals.drums(100, 8))
    stream.push(np.zeros(20 * 44100))
    assert (stream.bpm, stream.finish().reason) == (None, "nothing repeats in the search range")


@pytest.mark.parametrize("bad", [np.zeros((2, 100)), np.zeros(100), [[0, 0], [0, np.nan]], "hum"])
def test_a_refused_block_leaves_no_trace(bad):
    samples = stereo(44100)
    stream = Stream(44100, channels=2)
    with pytest.raises(StemError):
        stream.push(bad)
    stream.push(samples)
    assert stream.finish() == analyze(samples, 44100, method="stem")


def test_a_finished_stream():
    stream = Stream(48000, channels=2)
    stream.push(stereo(48000))
    result = stream.finish()
    with pytest.raises(StemError, match="finished"):
        stream.push(np.zeros((1, 2)))
    assert (stream.finish(), stream.bpm) == (result, result.bpm)


def test_threads_share_a_stream():
    beat = signals.metronome(120, 0.5)
    stream = Stream(44100)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: (stream.push(beat), stream.bpm), range(60)))
    assert stream.finish() == analyze(np.tile(beat, 60), 44100, method="stem")
