"""Each beat's place in its bar: `cpp/src/tracker/bars.h`."""

from typing import NamedTuple

DOWNBEAT_BONUS, STRONGEST_ODDS = 0.5, 6.0
SLIP_COST = 10.0
OPENING_BONUS = 0.5
LENGTH_COSTS = {4: 0.0, 3: 0.05, 2: 0.5}  # for each beat
ODD_LENGTH_COST = 0.2


class Place(NamedTuple):
    beat: int  # from 0
    bar_length: int


def find_places(odds: list[float], bar_lengths: tuple[int, ...]) -> list[Place]:
    """The best path through the bars, given each beat's log odds of being a downbeat."""
    states = [Place(beat, length) for length in bar_lengths for beat in range(length)]
    scores = [OPENING_BONUS if state.beat == state.bar_length - 1 else 0.0 for state in states]
    came_from = []
    for downbeat in odds:
        reward = min(max(downbeat, -STRONGEST_ODDS), STRONGEST_ODDS) + DOWNBEAT_BONUS
        leader = scores.index(max(scores))
        sources, new_scores = [], []
        for i, state in enumerate(states):
            source = i - 1 if state.beat else i + state.bar_length - 1
            score = scores[source]
            if scores[leader] - SLIP_COST > score:
                source, score = leader, scores[leader] - SLIP_COST
            cost = LENGTH_COSTS.get(state.bar_length, ODD_LENGTH_COST)
            sources.append(source)
            new_scores.append(score + (0.0 if state.beat else reward) - cost)
        came_from.append(sources)
        scores = new_scores
    places, index = [], scores.index(max(scores))
    for sources in reversed(came_from):
        places.append(states[index])
        index = sources[index]
    return places[::-1]


def commonest_length(places: list[Place]) -> int:
    lengths = [place.bar_length for place in places]
    return max(sorted(set(lengths)), key=lengths.count)
