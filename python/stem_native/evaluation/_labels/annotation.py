"""What a label or an estimate says about one recording. The two have the same shape."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ..._analysis import Analysis, Candidate
from ..._errors import StemError, check_number
from ..._library.rows import two_tempi
from .meters import meter_of_bars

LATEST_BEAT = 30_000  # seconds; mir_eval takes none later
LONGEST_BEAT = 10  # seconds


class Problem(NamedTuple):
    """Something about a `file` that bears on the scores, such as a label with no audio."""

    cause: str
    file: str


class Pair(NamedTuple):
    """Two tempi as MIREX gives them. `strength` is the first one's share."""

    first: float
    second: float
    strength: float


@dataclass(frozen=True)
class Annotation:
    """A field is `None` where it is not given.

    `method` is the one that said it, and `source` names its files, if it has some to itself.
    """

    bpm: float | None = None
    pair: Pair | None = None
    beats: tuple[float, ...] | None = None
    downbeats: tuple[float, ...] | None = None
    method: str | None = field(default=None, compare=False)
    meter: int | None = None
    source: str | None = field(default=None, compare=False)

    def completed_by(self, other: "Annotation") -> "Annotation":
        lacking = [each.name for each in fields(self) if getattr(self, each.name) is None]
        return replace(self, **{name: getattr(other, name) for name in lacking})

    def with_tempo_of_beats(self) -> "Annotation":
        """Where there are only beats, the paper takes the tempo from their median interval."""
        if self.bpm is not None or not (interval := median_interval(self.beats or ())):
            return self
        return replace(self, bpm=60 / interval)


class Entry(NamedTuple):
    """An annotation, and the name that its source gives the recording."""

    name: str
    annotation: Annotation


def of_tempo(bpm: object) -> Annotation:
    """Many programs give 0 for no tempo."""
    return Annotation(bpm=None if bpm is None or bpm == 0 else _tempo(bpm))


def of_pair(first: object, second: object, strength: object) -> Annotation:
    """The single tempo is the stronger of the two, and the faster in a tie."""
    one, other = of_tempo(first).bpm, of_tempo(second).bpm
    if one is None or other is None:
        bpm = one or other
        return Annotation(bpm, None if bpm is None else Pair(bpm, bpm, 1.0))
    share = check_number("the first tempo's strength", strength, 0, 1)
    return Annotation(max((share, one), (1 - share, other))[1], Pair(one, other, share))


def of_candidates(bpm: float, candidates: Iterable[Candidate]) -> Annotation:
    """The pair is the one that `--format mirex` prints."""
    own, other = two_tempi(bpm, tuple(candidates))
    total = own.strength + other.strength
    return Annotation(bpm, Pair(own.bpm, other.bpm, own.strength / total if total else 0.5))


def of_analysis(found: Analysis) -> Annotation:
    tempo = Annotation() if found.bpm is None else of_candidates(found.bpm, found.candidates)
    return replace(
        tempo,
        beats=_within_reach(found.beats),
        downbeats=_within_reach(found.downbeats),
        meter=meter_of_bars(found.beats_per_bar, found.subdivision),
    )


def of_beats(times: Iterable[object], positions: Iterable[object] = ()) -> Annotation:
    """`positions` are the beats' places in the bar, where 1 is the downbeat."""
    beats = check_times(times)
    if median_interval(beats) > LONGEST_BEAT:
        raise StemError(f"the beats are over {LONGEST_BEAT} apart: give their times in seconds")
    downbeats = tuple(time for time, place in zip(beats, positions, strict=False) if place == 1)
    return Annotation(beats=beats, downbeats=downbeats or None)


def check_times(times: Iterable[object]) -> tuple[float, ...]:
    checked = tuple(check_number("a time in seconds", t, -LONGEST_BEAT, LATEST_BEAT) for t in times)
    for earlier, later in pairwise(checked):
        if later < earlier:
            raise StemError(f"the times must rise, but {later:g} follows {earlier:g}")
    return checked


def _tempo(bpm: object) -> float:
    return check_number("a tempo", bpm, 1, 10_000)


def _within_reach(times: Iterable[float]) -> tuple[float, ...]:
    return tuple(float(time) for time in times if time <= LATEST_BEAT)


def median_interval(beats: tuple[float, ...]) -> float:
    return median(b - a for a, b in pairwise(beats)) if len(beats) > 1 else 0.0
