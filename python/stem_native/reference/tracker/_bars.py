"""The hidden Markov model of the bars: `cpp/src/tracker/bars.h`. It takes one step a beat."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...methods.tracker import _shape as shape
from ._arithmetic import (
    IMPOSSIBLE,
    Scores,
    clamped_at,
    frame_of,
    probability,
    score_of,
    share_of,
)
from ._features import beat_features
from ._network import run
from ._observations import Observations
from ._track import Track

LONGEST_BAR, WORST_LOGIT = 16, 8


class Place(NamedTuple):
    beat: int  # from 0, the downbeat
    bar_length: int


class BarSteps(NamedTuple):
    """What each beat adds to a path's score."""

    downbeat: Scores
    length: Scores  # (beat, length of its bar)
    change_cost: Scores  # for a bar that starts there, if the last had another length
    restart_cost: Scores  # for any state after any other


class Bars(NamedTuple):
    places: list[Place]
    posterior: list[float]  # of each beat's place, whatever the bar's length


def find_bars(steps: BarSteps, lengths: list[int]) -> Bars:
    states = [Place(beat, length) for length in lengths for beat in range(length)]
    beat, length = np.transpose(states)
    every, beats = np.arange(len(states)), range(len(steps.downbeat))
    goes_on = (every - beat + (beat + 1) % length)[:, None] == every
    is_bar_line = np.outer(beat == length - 1, beat == 0)
    observed = steps.length[:, length] + np.outer(steps.downbeat, beat == 0)

    def costs(i: int) -> Scores:
        """From each state to each, on the step into beat i."""
        change = np.where(is_bar_line, steps.change_cost[i], -IMPOSSIBLE)
        return np.where(goes_on, 0, np.minimum(change, steps.restart_cost[i]))

    forward, backward = observed.copy(), np.zeros_like(observed)
    for i in beats[1:]:
        forward[i] += (forward[i - 1, :, None] - costs(i)).max(axis=0)
    path = [forward[-1].argmax()]
    for i in beats[:0:-1]:
        backward[i - 1] = (backward[i] + observed[i] - costs(i)).max(axis=1)
        path.append((forward[i - 1] - costs(i)[:, path[-1]]).argmax())
    places = [states[state] for state in reversed(path)]
    rows = zip(forward + backward, places, strict=True)
    return Bars(places, [share_of(row, beat == place.beat) for row, place in rows])


def observe_bars(track: Track, observed: Observations) -> tuple[BarSteps, list[float]]:
    """Also the bar network's probability that the beats around each are right."""
    model, beats = observed.model, range(len(track.beats))
    features = beat_features(observed.spectra.rows, np.multiply(track.beats, shape.FRAME_RATE))
    logits = run(model.bars, features, 0)[0].astype(np.float64)
    of_frames = [clamped_at(observed.downbeat_logits, frame_of(time)) for time in track.beats]
    downbeat = score_of(
        model["frame_downbeat_weight"] * np.clip(of_frames, -WORST_LOGIT, WORST_LOGIT)
        + model["bar_downbeat_weight"]
        * logits[:, shape.DOWNBEAT_ROW].clip(-WORST_LOGIT, WORST_LOGIT)
    )
    downbeat[0] += track.is_loop * score_of(2 * WORST_LOGIT)
    lengths = logits[
        :, np.arange(LONGEST_BAR + 1).clip(shape.FIRST_LENGTH_ROW, shape.LAST_LENGTH_ROW)
    ]
    against = np.maximum(lengths - lengths.max(axis=1, keepdims=True), -WORST_LOGIT)
    is_heard = np.array([frame_of(time) >= 0 for time in track.beats])
    downbeat, against = downbeat * is_heard, against * is_heard[:, None]
    change = score_of(np.full(len(beats), model["metre_change_cost"]))
    restart = [
        0 if track.follows_gap(i) else change[i] // 2 if track.is_cut_at(i) else -IMPOSSIBLE
        for i in beats
    ]
    steps = BarSteps(
        downbeat, score_of(model["length_weight"] * against), change, np.array(restart)
    )
    return steps, [*map(probability, logits[:, shape.RIGHT_ROW].tolist())]


def commonest_length(places: list[Place]) -> int:
    counts = Counter(place.bar_length for place in places)
    return max(sorted(counts), key=counts.__getitem__)
