"""Fit the numbers of `methods/tracker/_tuning.py` on the validation part."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from stem_native._training.search import compiled, searched
from stem_native.methods.tracker import _tuning
from stem_native.methods.tracker._weights import Model, Numbers

from . import live_trials, trials

SPEEDS = (0.94, 1, 1.06)  # the confidences get three trials from each of the few recordings
LEAST_GAIN = 0.25  # in points of the score: less is chance
FACTOR = 1.5

# Where the search starts.
SEARCHED = {
    "beat_threshold": 0.35,
    "tempo_prior": 0.012,
    "fast_cost": 0.42,
    "step_cost": 30,
    "rubato_cost": 0.9,
    "rubato_switch_cost": 22,
    "frame_downbeat_weight": 0.8,
    "bar_downbeat_weight": 0.27,
    "length_weight": 0.2,
    "metre_change_cost": 12,
    "stray_loss": 4,
    "off_beat_loss": 0.8,
}
# The score hardly depends on these, so a search would only fit them to chance.
KEPT = {
    "loop_bonus": 6,
    "live_half_bar_trust": 0.5,
    "live_triple_trust": 0.5,
    "music_bias": -0.4,  # a higher one gives a tempo to many single drum hits
}
LIVE = {
    "live_stiffness": 27,
    "live_restart_cost": 12,
    "live_tempo_cost": 0.005,
    "live_phase_trust": 0.22,
    "live_beat_trust": 0.7,
    "live_beat_bonus": 1,
    "live_recount_cost": 1,
}
# The measure that each confidence predicts.
CONFIDENCES = {
    "tempo_confidence": "acc1",
    "beat_confidence": "beats_right",
    "bar_confidence": "bars_right",
}
DOUBTED = 0.075  # the share of the beats, in songs whose tempo is right
DOUBTS_FITTED_ON = (*trials.SONGS, "pop", "drums", "stems", "voices")
MOST_MISTAKES = 60  # that a recording counts for, or one that is half a beat out would rule the fit


def first_numbers() -> Numbers:
    zeros = {name: (0.0,) * _size(name) for name in (*CONFIDENCES, "doubt")}
    return {name: (value,) for name, value in (SEARCHED | KEPT | LIVE).items()} | zeros


def fitted(model: Model, data: Path, cache: Path) -> Model:
    tried = {speed: trials.trials(data, cache, compiled(model), speed) for speed in SPEEDS}
    search = partial(searched, factor=FACTOR, least_gain=LEAST_GAIN)
    model = search(model, SEARCHED, partial(trials.score, tried[1]))
    model = search(model, LIVE, partial(live_trials.score, live_trials.trials(data, cache, model)))
    return with_confidences(model, [trial for some in tried.values() for trial in some])


def with_confidences(model: Model, tried: list[trials.Trial]) -> Model:
    core, cases, of_beats = compiled(model), [], []
    for trial in tried:
        found, features, rows = trial.decode(core)
        if trial.truth.bpm and len(features) and trial.source not in trials.NO_ONE_TEMPO:
            cases.append((features, scores := trials.measures(trial.truth, found)))
            if scores["acc1"] and trial.source in DOUBTS_FITTED_ON:
                of_beats.append((trial.source, *_judged_beats(trial, found, rows)))
    numbers = {}
    for name, measure in CONFIDENCES.items():
        if name == "bar_confidence":
            cases = [(features, scores) for features, scores in cases if scores["beats_right"]]
        count = _size(name) - 1
        known = [
            (features[:count], scores[measure]) for features, scores in cases if measure in scores
        ]
        numbers[name] = _logistic(*zip(*known, strict=True))
    return replace(model, numbers=model.numbers | numbers | {"doubt": _doubt(of_beats)})


def _judged_beats(trial: trials.Trial, found: dict, rows: np.ndarray) -> tuple[np.ndarray, ...]:
    """The features of the beats that lie where the truth is known, and which are off it."""
    beats, truth = found["beats"], trial.truth.beats
    is_known = (beats > truth[0] - trials.WINDOW) & (beats < truth[-1] + trials.WINDOW)
    is_wrong = np.abs(np.subtract.outer(beats, truth)).min(axis=1) > trials.WINDOW
    return rows.reshape(len(beats), -1)[is_known], is_wrong[is_known]


def _doubt(recordings: list[tuple[str, np.ndarray, np.ndarray]]) -> tuple[float, ...]:
    _, rows, wrong = zip(*recordings, strict=True)
    weights = [np.where(x, MOST_MISTAKES / max(x.sum(), MOST_MISTAKES), 1) for x in wrong]
    slopes = _logistic(*map(np.concatenate, (rows, wrong, weights)))[1:]
    of_songs = np.concatenate([rows for source, rows, _ in recordings if source in trials.SONGS])
    return round(-np.quantile(of_songs @ slopes, 1 - DOUBTED), 2), *slopes


def _logistic(
    features: ArrayLike, answers: ArrayLike, weights: ArrayLike | None = None
) -> tuple[float, ...]:
    from sklearn.linear_model import LogisticRegression

    fit = LogisticRegression(C=3, max_iter=1000).fit(features, answers, weights)
    return tuple(np.round([*fit.intercept_, *fit.coef_[0]], 2).tolist())


def _size(name: str) -> int:
    return getattr(_tuning, name.upper())[0]
