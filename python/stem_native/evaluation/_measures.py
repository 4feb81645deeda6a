"""The measures of section III of the main paper, and those of Alonso, Peeters and MIREX."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import import_extra
from .._levels import TOLERANCE
from ._labels.annotation import Annotation, Pair

Doubles = NDArray[np.float64]

LEVELS = (1 / 3, 1 / 2, 1, 2, 3)
EXACT_BPM = 0.05
INFORMATION_BINS = 41
RIGHT_F_MEASURE = 0.95  # from which beats need no mending by hand

# Those by which an estimate is right or wrong, so that McNemar's test applies.
RIGHT_OR_WRONG = ("acc1", "acc2", "exact", "oracle_1_2", "oracle_half_1_2", "alonso")
MEASURES = (
    *RIGHT_OR_WRONG,
    *("acc2_meter", "meter"),
    *("p_score", "one_correct", "both_correct"),
    *("beat_f", "beats_right", "amlt", "information_gain", "downbeat_f", "bars_right"),
)


def is_near(bpm: Any, label: Any) -> Any:
    """Whether a tempo, or each of an array, is within 4 % of its label."""
    return np.abs(bpm / label - 1) <= TOLERANCE


def measure(labels: Sequence[Annotation], estimates: Sequence[Annotation]) -> dict[str, Doubles]:
    """Each measure's value for each recording, or NaN where its label does not allow one.

    A measure is left out if no label allows it, or if no estimate has what it needs.
    """
    truth = np.array([label.bpm for label in labels], float)
    bpm = np.array([estimate.bpm or 0 for estimate in estimates], float)
    found = {name: hits.astype(float) for name, hits in _tempo_measures(bpm, truth).items()}
    pairs = list(zip(labels, estimates, strict=True))
    if any(label.meter for label in labels):
        found["acc2_meter"] = np.array([_acc2_in_meter(*pair) for pair in pairs])
        meters = np.where(found["acc1"], [_same_meter(*pair) for pair in pairs], np.nan)
        if any(e.meter for e in estimates) and not np.isnan(meters).all():
            found["meter"] = meters
    if any(label.pair for label in labels):
        rows = np.array([_mirex_measures(*pair) for pair in pairs])
        found["p_score"], found["one_correct"], found["both_correct"] = rows.T
    if any(label.beats for label in labels) and any(e.beats for e in estimates):
        rows = np.array([_beat_measures(label.beats, e.beats) for label, e in pairs])
        found["beat_f"], found["amlt"], found["information_gain"] = rows.T
        found["beats_right"] = _is_right(found["beat_f"])
    if any(label.downbeats for label in labels) and any(e.downbeats for e in estimates):
        found["downbeat_f"] = np.array([_f_measure(a.downbeats, b.downbeats) for a, b in pairs])
        found["bars_right"] = _is_right(found["downbeat_f"])
    return found


def mcnemar(first: Doubles, second: Doubles) -> float:
    """The p-value of (b − c)² / (b + c) under χ² with one degree of freedom, as in the paper."""
    from scipy.special import chdtrc

    b, c = int((first > second).sum()), int((first < second).sum())
    return float(chdtrc(1, (b - c) ** 2 / (b + c))) if b + c else 1.0


def _tempo_measures(bpm: Doubles, truth: Doubles) -> dict[str, NDArray[np.bool_]]:
    def at_any(*levels: float) -> NDArray[np.bool_]:
        return np.logical_or.reduce([is_near(bpm, truth * level) for level in levels])  # type: ignore[no-any-return]

    error = np.min([np.abs(bpm / level - truth) for level in LEVELS], axis=0)
    # Alonso's tolerance is a share of the estimate, and not of the label.
    scaled = np.outer([1 / 2, 1, 2], bpm)
    return {
        "acc1": at_any(1),
        "acc2": at_any(*LEVELS),
        "exact": error <= EXACT_BPM,
        # An oracle that may double the estimate mends one that is half of the label.
        "oracle_1_2": at_any(1, 1 / 2),
        "oracle_half_1_2": at_any(2, 1, 1 / 2),
        "alonso": ((0.95 * scaled < truth) & (truth < 1.05 * scaled)).any(axis=0),
    }


def _acc2_in_meter(label: Annotation, estimate: Annotation) -> float:
    """Peeters's stricter Accuracy 2, which allows only the levels that the meter has."""
    if label.meter is None or label.bpm is None:
        return math.nan
    group, parts = divmod(label.meter, 10)
    return float(is_near(estimate.bpm or 0, label.bpm * np.array([1 / group, 1, parts])).any())


def _same_meter(label: Annotation, estimate: Annotation) -> float:
    return math.nan if label.meter is None else float(estimate.meter == label.meter)


def _mirex_measures(label: Annotation, estimate: Annotation) -> list[float]:
    """The P-score, and whether at least one of the two tempi is found, and both."""
    if label.pair is None:
        return [math.nan] * 3
    found = estimate.pair or Pair(estimate.bpm or 0, estimate.bpm or 0, 1)
    detection = import_extra("mir_eval.tempo", "evaluate").detection
    scores = detection(np.array(label.pair[:2]), label.pair.strength, np.array(found[:2]))
    return [float(score) for score in scores]


def _is_right(f_measures: Doubles) -> Doubles:
    return np.where(np.isnan(f_measures), np.nan, f_measures >= RIGHT_F_MEASURE)


def _f_measure(label: Sequence[float] | None, estimate: Sequence[float] | None) -> float:
    if not label:
        return math.nan
    truth, found = _trimmed(label), _trimmed(estimate)
    return float(_beat().f_measure(truth, found)) if len(truth) and len(found) else 0.0


def _beat_measures(
    label: Sequence[float] | None, estimate: Sequence[float] | None
) -> tuple[float, float, float]:
    """F-measure, AMLt, and information gain in bits."""
    if not label:
        return math.nan, math.nan, math.nan
    f_measure = _f_measure(label, estimate)
    truth, found = np.unique(_trimmed(label)), np.unique(_trimmed(estimate))
    if len(truth) < 2 or len(found) < 2:  # these two measures need an interval
        return f_measure, 0.0, 0.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        amlt = _beat().continuity(truth, found)[3]
        share = _beat().information_gain(truth, found, bins=INFORMATION_BINS)
    return f_measure, float(amlt), float(np.nan_to_num(share)) * math.log2(INFORMATION_BINS)


def _trimmed(times: Sequence[float] | None) -> Doubles:
    """Without the first 5 s, as is customary: a listener needs them to find the beat."""
    return np.asarray(_beat().trim_beats(np.array(times or (), float)))


def _beat() -> Any:
    return import_extra("mir_eval.beat", "evaluate")
