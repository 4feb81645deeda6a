"""The measures of section III of the main paper, and those of Alonso and of MIREX."""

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

# Those by which an estimate is right or wrong, so that McNemar's test applies.
RIGHT_OR_WRONG = ("acc1", "acc2", "exact", "oracle_1_2", "oracle_half_1_2", "alonso")
MEASURES = (*RIGHT_OR_WRONG, "p_score", "beat_f", "amlt", "information_gain", "downbeat_f")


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
    if any(label.pair for label in labels):
        found["p_score"] = np.array([_p_score(*pair) for pair in pairs])
    if any(label.beats for label in labels) and any(e.beats for e in estimates):
        rows = np.array([_beat_measures(label.beats, e.beats) for label, e in pairs])
        found["beat_f"], found["amlt"], found["information_gain"] = rows.T
    if any(label.downbeats for label in labels) and any(e.downbeats for e in estimates):
        found["downbeat_f"] = np.array([_f_measure(a.downbeats, b.downbeats) for a, b in pairs])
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


def _p_score(label: Annotation, estimate: Annotation) -> float:
    if label.pair is None:
        return math.nan
    found = estimate.pair or Pair(estimate.bpm or 0, estimate.bpm or 0, 1)
    detection = import_extra("mir_eval.tempo", "evaluate").detection
    return float(detection(np.array(label.pair[:2]), label.pair.strength, np.array(found[:2]))[0])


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
