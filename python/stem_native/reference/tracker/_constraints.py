"""What a range, a hint or a tapped tempo asks of a second decoding: `constraints.h`."""

import math
from dataclasses import dataclass, replace

from ..._corrections import Corrections
from ..._metrical_levels import RANGE_SLACK, TOLERANCE, Preference, ratio
from ...methods.tracker._constants import TEMPO_PULL
from ...methods.tracker._shape import FRAME_RATE
from ._arithmetic import mean
from ._bars import commonest_length
from ._confidence import Decoding
from ._corrections import Band, Range
from ._observations import PERIODS, Observations
from ._result import rivals_of

TRACKED = Range(60 * FRAME_RATE / int(PERIODS[-1]), 60 * FRAME_RATE / int(PERIODS[0]))
LEAST_RIVAL, SURELY_RIGHT = 0.05, 0.9
HALF_OCTAVE, NEAR_TEMPO = 1.41, 1 + 2 * TOLERANCE


@dataclass(frozen=True)
class Constraints:
    band: Band | None = None  # of every interval
    limits: Range = TRACKED  # of the tempo that is reported
    is_level: bool = True
    exact_bpm: float | None = None
    bar_length: int | None = None


def constraints_for(
    first: Decoding | None, observed: Observations, preference: Preference, corrections: Corrections
) -> Constraints:
    if tap := corrections.bpm:
        band, limits = _band_at(tap, HALF_OCTAVE, TRACKED), _around(tap, 1 + TOLERANCE, TRACKED)
        found = Constraints(band, limits, exact_bpm=tap if corrections.exact else None)
    else:
        found = _for_preference(first, observed, preference) if first else Constraints()
    return replace(found, bar_length=corrections.beats_per_bar or found.bar_length)


def double_tempo(first: Decoding, observed: Observations) -> Band | None:
    bpm = 2 * first.track.bpm
    is_likely = bpm <= TRACKED.high and observed.probability_of(bpm) >= LEAST_RIVAL
    return (
        _band_at(bpm, NEAR_TEMPO, TRACKED)
        if is_likely and mean(first.right) <= SURELY_RIGHT
        else None
    )


def is_outside(bpm: float, limits: Range) -> bool:
    return not limits.low / RANGE_SLACK <= bpm <= limits.high * RANGE_SLACK


def _for_preference(first: Decoding, observed: Observations, wanted: Preference) -> Constraints:
    low, high = wanted.min_bpm or TRACKED.low, wanted.max_bpm or TRACKED.high
    limits = Range(max(low, TRACKED.low), min(high, TRACKED.high))
    if limits.low > limits.high:
        return Constraints()
    level = _level_for(first, observed, limits, wanted.hint)
    bpm = first.track.bpm * level
    if wanted.hint and ratio(bpm, wanted.hint) > NEAR_TEMPO:
        for rival in rivals_of(first.track.bpm, observed):
            if ratio(rival, wanted.hint) <= NEAR_TEMPO and not is_outside(rival, limits):
                return Constraints(_band_at(rival, NEAR_TEMPO, limits), limits, is_level=False)
    if is_outside(bpm, limits):
        band = Band(limits, math.sqrt(limits.low * limits.high), TEMPO_PULL / 10)
        return Constraints(band, limits, is_level=False)
    if level == 1:
        return Constraints()
    metre = commonest_length(first.bars.places)
    length = None if metre == 3 and level < 0.5 else metre
    return Constraints(_band_at(bpm, HALF_OCTAVE, limits), limits, bar_length=length)


def _level_for(first: Decoding, observed: Observations, limits: Range, hint: float | None) -> float:
    groups = commonest_length(first.bars.places), observed.attacks.subdivision(first.track.beats)
    wanted = Preference(limits.low / RANGE_SLACK, limits.high * RANGE_SLACK, hint)
    return wanted.factor(first.track.bpm, triple=3 in groups)


def _around(bpm: float, reach: float, limits: Range) -> Range:
    return Range(max(bpm / reach, limits.low), min(bpm * reach, limits.high))


def _band_at(bpm: float, reach: float, limits: Range) -> Band:
    return Band(_around(bpm, reach, limits), bpm, TEMPO_PULL)
