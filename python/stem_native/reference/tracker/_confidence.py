"""How likely a result is to be right, and where it may not be: `cpp/src/tracker/confidence.h`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...methods.tracker._constants import NEAR_BARS, NEAR_BEATS
from ._arithmetic import (
    clamped_at,
    frame_of,
    local_means,
    mean,
    probability,
    share_of,
    total,
)
from ._bars import Bars, BarSteps, commonest_length
from ._beat_path import BeatPath
from ._observations import Observations
from ._track import Track

SAME_BEAT, LONGEST_INTRO, SHORTEST_CALM = 3, 4, 2


class Decoding(NamedTuple):
    track: Track
    path: BeatPath
    bars: Bars
    steps: BarSteps
    right: list[float]


def certainty_of(found: Decoding, observed: Observations) -> dict[str, Any]:
    """The confidences and the doubtful stretches, under the names of `Analysis`."""
    (track, _, (places, of_bars), _, right), numbers = found, observed.model.numbers
    frames, beats = [*map(frame_of, track.beats)], range(len(track.beats))
    posteriors = [_beat_posterior(found, i) for i in beats]
    peaks, exact = [*map(observed.peak, frames)], [track.segment_at(i).exact for i in beats]
    chances = (probability(clamped_at(observed.downbeat_logits, frame)) for frame in frames)
    downbeats = [1 - x if place.beat else x for x, place in zip(chances, places, strict=True)]
    near_peaks, near_downbeats = local_means(peaks, NEAR_BEATS), local_means(downbeats, NEAR_BARS)
    features = [
        _spread(observed.probability_of(track.bpm)),
        _spread(mean(right)),
        mean(peaks),
        _spread(mean(posteriors)),
        _spread(float(np.mean(near_peaks > 0.4))),
        mean(exact),
        track.is_steady,
        _spread(mean(of_bars)),
        _spread(mean(downbeats)),
        _spread(float(np.mean(near_downbeats > 0.75))),
        {place.bar_length for place in places} == {commonest_length(places)},
        track.is_loop,
    ]
    doubtful: list[list[float]] = []
    if track.beats[0] > LONGEST_INTRO:
        doubtful.append([max(-observed.start, 0.0), track.beats[0] - observed.start])
    for i, posterior in enumerate(local_means(posteriors, NEAR_BEATS)):
        if (
            _logistic(
                numbers["doubt"], [_spread(posterior), near_peaks[i], exact[i], near_downbeats[i]]
            )
            > 0.5
        ):
            half = track.segment_at(i).line.period / 2
            start = max(track.beats[i] - half, observed.start) - observed.start
            if not doubtful or start > doubtful[-1][1] + SHORTEST_CALM:
                doubtful.append([start, 0])
            doubtful[-1][1] = min(track.beats[i] + half, observed.end) - observed.start
    of_beats = _logistic(numbers["beat_confidence"], features)
    return {
        "confidence": _logistic(numbers["tempo_confidence"], features),
        "beat_confidence": of_beats,
        "bar_confidence": of_beats * _logistic(numbers["bar_confidence"], features),
        "doubtful": doubtful,
    }


def _beat_posterior(found: Decoding, beat: int) -> float:
    """The share of the posterior, from half way to each neighbour, that lies on this beat."""
    posterior, half = found.path.posterior, frame_of(found.track.segment_at(beat).line.period / 2)
    frame = min(max(frame_of(found.track.beats[beat]), 0), len(posterior) - 1)
    cell = np.arange(max(frame - half, 0), min(frame + half + 1, len(posterior)))
    return share_of(posterior[cell], np.abs(cell - frame) <= SAME_BEAT)


def _logistic(coefficients: Sequence[float], features: Sequence[float]) -> float:
    terms = zip(coefficients, [1, *features], strict=False)
    return probability(total(coefficient * feature for coefficient, feature in terms))


def _spread(share: float) -> float:
    return math.sqrt(max(share, 0.0)) - math.sqrt(max(1 - share, 0.0))
