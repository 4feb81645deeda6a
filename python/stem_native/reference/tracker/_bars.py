"""Each beat's place in its bar: `cpp/src/tracker/bars.h`."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...methods.tracker import _tuning as tuning
from ._track import Place, Track

JOIN_REACH = 4


class Way(NamedTuple):
    """The best run of bars that leads to a downbeat, in some metre."""

    score: float
    length: int = 0  # of the bar before the downbeat, or 0 if it is the first
    metre: int = 0  # of that bar


def find_places(track: Track, odds: list[float], bar_lengths: tuple[int, ...]) -> list[Place]:
    count, reach = len(odds), range(-JOIN_REACH, JOIN_REACH + 1)
    joins = {i + step for i in range(count) if track.jumps_at(i) for step in reach}
    opening = tuning.LOOP_OPENING_BONUS if track.is_loop else 0
    odd = tuning.ODD_BAR_COST * (tuning.STEADY_BAR_FACTOR if track.is_steady else 1)
    ways: list[dict[int, Way]] = []  # to each beat, for each metre of the bar that it starts

    def through_bar(end: int, metre: int, length: int, price: float) -> Way:
        return Way(ways[end - length][metre].score - price, length, metre)

    def offers(i: int, metre: int) -> Iterator[Way]:
        yield Way(opening if i == 0 else 0 if i < metre else -math.inf)
        for length in bar_lengths:
            if length <= i:
                yield through_bar(i, metre, length, 0 if length == metre else odd)
        if i in joins:
            for length in range(1, min(metre, i) + 1):
                yield through_bar(i, metre, length, tuning.JOIN_COST)

    for i in range(count):
        here = {metre: max(offers(i, metre), key=_score) for metre in bar_lengths}
        change = _plus(
            max(here.values(), key=_score),
            -(tuning.JOIN_COST if i in joins else tuning.METRE_CHANGE_COST),
        )
        if change.length:
            here = {metre: max(way, change, key=_score) for metre, way in here.items()}
        ways.append({m: _plus(way, odds[i] + tuning.DOWNBEAT_BONUS) for m, way in here.items()})

    endings = (
        through_bar(count, metre, length, -opening if track.is_loop and length == metre else 0)
        for metre in bar_lengths
        for length in range(1, min(metre, count) + 1)
    )
    way, end = max(endings, key=_score), count
    places: list[Place] = []
    while way.length:
        length, metre = way.metre if end == count else way.length, way.metre
        places[:0] = [Place(beat, length) for beat in range(way.length)]
        end -= way.length
        way = ways[end][metre]
    return [Place(beat, metre) for beat in range(metre - end, metre)] + places


def commonest_length(places: list[Place]) -> int:
    counts = Counter(place.bar_length for place in places)
    return max(sorted(counts), key=counts.__getitem__)


def _score(way: Way) -> float:
    return way.score


def _plus(way: Way, gain: float) -> Way:
    return way._replace(score=way.score + gain)
