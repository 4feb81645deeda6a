"""A decoding as users get it: `cpp/src/tracker/result.h`."""

from typing import Any

import numpy as np

from ..._analysis import Candidate
from ..._metrical_levels import TOLERANCE, ratio
from ...methods.tracker._settings import TrackerSettings
from ...methods.tracker._shape import FRAME_RATE
from ._arithmetic import total
from ._bars import commonest_length
from ._confidence import Decoding
from ._observations import PERIODS, Observations

MOST_RIVALS, WEAKEST_RIVAL, SAME_PEAK = 4, 0.002, 1 + 2 * TOLERANCE
SIMPLE_RATIOS = (1, 1 / 2, 2, 2 / 3, 3 / 2, 1 / 3, 3, 3 / 4, 4 / 3, 1 / 4, 4)
SLOWEST_EIGHTHS = 165


def result_of(found: Decoding, observed: Observations, settings: TrackerSettings) -> dict[str, Any]:
    """All but the confidences and the doubts, under the names of `Analysis`."""
    track, places = found.track, found.bars.places
    bpm = track.segment_at(0).line.bpm if track.is_steady else track.bpm
    beats = np.maximum(np.subtract(track.beats, observed.start), 0)
    tempi = [*map(track.local_tempo, range(len(beats)))]
    anchors: dict[int, tuple[float, float]] = {}
    metres: list[tuple[float, int, int]] = []
    for i, (_, length) in enumerate(places):
        if track.beats[i] >= observed.start:
            anchors.setdefault(track.owners[i], (beats[i], track.segment_at(i).line.bpm))
        if not metres or length != metres[-1][1]:
            in_eighths = length > 4 and length % 2 and tempi[i] > SLOWEST_EIGHTHS
            metres.append((beats[i], length, 8 if in_eighths else 4))
    return {
        "bpm": bpm,
        "candidates": _candidates(bpm, float(beats[0]), observed),
        "beats": beats,
        "downbeats": beats[[place.beat == 0 for place in places]],
        "beats_per_bar": commonest_length(places),
        "subdivision": observed.attacks.subdivision(track.beats),
        "steady": track.is_steady if settings.steady is None else settings.steady,
        "tempo_curve": np.column_stack([beats, tempi]),
        "grid": [*anchors.values()],
        "metres": metres,
    }


def rivals_of(bpm: float, observed: Observations) -> list[float]:
    """The other tempi that the network thought likely, likeliest first."""
    rivals = []
    for rival, _ in _peaks(observed):
        for factor in SIMPLE_RATIOS:
            rival = bpm * factor if ratio(rival, bpm * factor) < 1 + TOLERANCE else rival
        rivals.append(rival)
    return [rival for rival in rivals if rival != bpm][:MOST_RIVALS]


def _peaks(observed: Observations) -> list[tuple[float, float]]:
    shares = observed.period.copy()
    peaks: list[tuple[float, float]] = []
    while len(peaks) <= MOST_RIVALS:
        top = PERIODS[shares.argmax()]
        is_near = np.maximum(PERIODS / top, top / PERIODS) <= SAME_PEAK * SAME_PEAK
        mass, moment = total(shares[is_near].tolist()), total((shares * PERIODS)[is_near].tolist())
        if mass < WEAKEST_RIVAL:
            break
        peaks.append((60 * FRAME_RATE * mass / moment, mass))
        shares[is_near] = 0
    return sorted(peaks, key=lambda peak: -peak[1])


def _candidates(bpm: float, phase: float, observed: Observations) -> tuple[Candidate, ...]:
    """The tempo that was chosen comes first, with the highest strength."""
    tempi = [bpm, *rivals_of(bpm, observed)]
    masses = [*(mass for _, mass in _peaks(observed)), WEAKEST_RIVAL / 2][: len(tempi)]
    first, *others = map(Candidate, tempi, (mass / total(masses) for mass in masses))
    return first._replace(phase=phase), *others
