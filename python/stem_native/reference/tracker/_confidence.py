"""How likely a track is to be right: `cpp/src/tracker/confidence.h`."""

import math
from itertools import pairwise

from ..._levels import TOLERANCE
from ._arithmetic import clamp, clamped_at, mean, probability, ratio, total
from ._bars import commonest_length
from ._evidence import Evidence, frame_of
from ._network import BarOdds
from ._path import Pulse
from ._track import Place, Track

BEAT_REACH, BAR_REACH = 4, 8
CLEAR_LEAD = 4.0


def signs_of(
    track: Track,
    evidence: Evidence,
    pulses: list[Pulse],
    bar_odds: BarOdds,
    downbeat_odds: list[float],
) -> list[float]:
    frames, metre = [*map(frame_of, track.beats)], commonest_length(track.places)
    firmness, rivals = [*map(evidence.peak, frames)], _rivals_between(frames, evidence)
    leads = [firm - rival for firm, rival in zip(firmness, rivals, strict=True)]
    near = total(p.salience for p in pulses if ratio(p.bpm, track.bpm) < 1 + 2 * TOLERANCE)
    bar_leads = _downbeat_leads(track.places, downbeat_odds)
    return [
        _spread(near / (total(pulse.salience for pulse in pulses) + 1e-30)),
        _spread(min(bar_odds.verdicts[0], 1.0)),
        mean(firmness),
        mean(rivals),
        _spread(_share_over(leads, BEAT_REACH, 0.2)),
        mean([track.segments[owner].exact for owner in track.owners]),
        track.is_steady,
        mean(bar_leads),
        _spread(_share_over(bar_leads, BAR_REACH, 0)),
        all(place.bar_length == metre for place in track.places),
        metre == 4,
        track.is_loop,
    ]


def confidence(coefficients: tuple[float, ...], signs: list[float]) -> float:
    return probability(total(c * sign for c, sign in zip(coefficients, [1, *signs], strict=False)))


def _spread(share: float) -> float:
    return math.sqrt(share) - math.sqrt(max(1 - share, 0.0))


def _share_over(values: list[float], reach: int, least: float) -> float:
    return mean([mean(values[max(i - reach, 0) : i + reach]) > least for i in range(len(values))])


def _rivals_between(frames: list[int], evidence: Evidence) -> list[float]:
    gaps = [*(range(a + 4, b - 3) for a, b in pairwise(frames)), range(0)]
    return [max((clamped_at(evidence.beat, t) for t in gap), default=0.0) for gap in gaps]


def _downbeat_leads(places: list[Place], odds: list[float]) -> list[float]:
    leads = []
    for i, (beat, length) in enumerate(places):
        first = i - beat
        rival = max([-CLEAR_LEAD, *odds[max(first + 1, 0) : first + length]])
        leads.append(clamp(((odds[first] if first >= 0 else 0) - rival) / CLEAR_LEAD, -1.0, 1.0))
    return leads
