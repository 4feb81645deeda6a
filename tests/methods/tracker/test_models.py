"""The hidden Markov models give what a search through every path gives, on small inputs."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from stem_native import TrackerSettings
from stem_native.methods.tracker import _constants
from stem_native.reference.tracker._bars import BarSteps, find_bars
from stem_native.reference.tracker._beat_path import find_beats
from stem_native.reference.tracker._network import Logits, model_of
from stem_native.reference.tracker._observations import BeatScores, find_music

UNIT, FRAMES, PERIODS = 1024, 26, (8, 9, 11, 17)
LENGTHS = sorted({period + more for period in PERIODS for more in (0, 1)})


def model_with(**numbers):
    model = model_of(TrackerSettings())
    return replace(model, numbers=model.numbers | {n: (value,) for n, value in numbers.items()})


def beat_paths(beats):
    """Every way on from these beats, up to one that falls after the end."""
    if beats[-1] >= FRAMES:
        return [beats]
    return [path for length in LENGTHS for path in beat_paths([*beats, beats[-1] + length])]


def change_cost(before, after):
    """Between two intervals, each of which is a period and whether the tempo is free."""
    (a, a_is_free), (b, b_is_free) = before, after
    if a_is_free or b_is_free:
        return 2 * UNIT * (a_is_free != b_is_free)
    return round(UNIT * 12 * abs(a - b) / min(a, b)) if abs(a - b) <= 3 else np.inf


@pytest.mark.parametrize("seed", range(8))
def test_the_beats(seed):
    rng = np.random.default_rng(seed)
    beat, interval = rng.integers(-4 * UNIT, 2 * UNIT, FRAMES), np.full(96, -(1 << 22))
    interval[np.subtract(PERIODS, 8)] = rng.integers(-UNIT, 0, len(PERIODS))

    def readings(length):
        kinds = (length, False), (length - 1, False), (length, True)
        return [(period, is_free) for period, is_free in kinds if period in PERIODS]

    def score(path, intervals):
        terms = sum(interval[p - 8] - free * round(UNIT * 5 * p / 50) for p, free in intervals)
        return beat[path[1:-1]].sum() + terms - sum(change_cost(*x) for x in pairwise(intervals))

    # Each starts with a beat before the first frame, and ends with one after the last.
    paths = [x for n in LENGTHS for first in range(n) for x in beat_paths([first - n, first])]
    scores = [max(score(x, way) for way in product(*map(readings, np.diff(x)))) for x in paths]
    model = model_with(step_cost=12, rubato_cost=5, rubato_switch_cost=2)
    found = find_beats(BeatScores(beat, interval), [range(FRAMES)], model)
    assert found.frames == paths[np.argmax(scores)][1:-1]
    best = [max(s for s, x in zip(scores, paths, strict=True) if t in x) for t in range(FRAMES)]
    assert found.posterior.tolist() == best


@pytest.mark.parametrize("seed", range(8))
def test_the_bars(seed):
    rng, count, lengths = np.random.default_rng(seed), 9, [2, 3, 4]
    downbeat, of_length = (
        rng.integers(-3 * UNIT, 3 * UNIT, count),
        rng.integers(-UNIT, 0, (count, 17)),
    )
    change = rng.integers(UNIT, 3 * UNIT, count)
    paths = {
        tuple([(beat, n) for n in bars for beat in range(n)][skip:][:count])
        for bars in product(lengths, repeat=6)
        for skip in range(bars[0])
    }

    def score(path):
        terms = sum(of_length[i, n] + downbeat[i] * (beat == 0) for i, (beat, n) in enumerate(path))
        return terms - sum(change[i] for i in range(1, count) if path[i][1] != path[i - 1][1])

    found = find_bars(BarSteps(downbeat, of_length, change, np.full(count, 1 << 29)), lengths)
    assert tuple(found.places) == max(paths, key=score)
    for i, place in enumerate(found.places):
        best = {}  # the odds of the best path through each state, at the posteriors' temperature
        for path in paths:
            best[path[i]] = max(best.get(path[i], 0), np.exp(score(path) / UNIT / 1.5))
        share = sum(odds for (beat, _), odds in best.items() if beat == place.beat)
        assert found.posterior[i] == pytest.approx(share / sum(best.values()), abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_the_music(seed, monkeypatch):
    monkeypatch.setattr(_constants, "MUSIC_SWITCH_COST", 0.7)
    logits = np.random.default_rng(seed).uniform(-1, 1, 12).astype(np.float32)
    logits[[0, -1]] = np.abs(logits[[0, -1]])  # or they would be trimmed away afterwards
    best = max(
        product((0, 1), repeat=12), key=lambda s: logits @ s - 0.7 * np.abs(np.diff(s)).sum()
    )
    model = model_with(music_bias=0)
    found = find_music(Logits(None, None, logits, None, np.ones(12, bool)), model)
    assert [frame for run in found for frame in run] == np.flatnonzero(best).tolist()
