"""What a person knows about a recording's grid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ._errors import StemError, check_choice, check_integer, check_number, quote

SLOWEST_BPM, FASTEST_BPM = 20, 600


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """Facts that the tracker's grid must agree with. One fact often mends a whole song.

    Give them to `analyze` as `corrections`. An object with no facts in it is false in an `if`.

    Attributes:
        bpm: A tapped tempo, which may be up to 4 % off.
        exact: Whether `bpm` is the tempo itself, as a producer knows it, and not a tapped one.
        beats_per_bar: The number of beats in a bar, from 2 to 16.
        beats: Times that must be beats, in seconds from the start of the source. Each may be up to
            70 ms off, and is moved to the sound. They are kept in order, without repeats.
        downbeats: Times that must be the first beat of a bar, given in the same way.

    Example:
        >>> Corrections(bpm=174, downbeats=[61.3, 0.5]).downbeats
        (0.5, 61.3)
    """

    bpm: float | None = None
    exact: bool = False
    beats_per_bar: int | None = None
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_choice("exact", self.exact, (True, False))
        if self.exact and self.bpm is None:
            raise StemError("exact says that bpm is the exact tempo, so it needs a bpm")
        checked: dict[str, object] = {
            "beats": _times("beats", self.beats),
            "downbeats": _times("downbeats", self.downbeats),
        }
        if self.bpm is not None:
            checked["bpm"] = check_number("bpm", self.bpm, SLOWEST_BPM, FASTEST_BPM)
        if self.beats_per_bar is not None:
            checked["beats_per_bar"] = check_integer("beats_per_bar", self.beats_per_bar, 2, 16)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __bool__(self) -> bool:
        return bool(self.bpm or self.beats_per_bar or self.beats or self.downbeats)


def check_corrections(corrections: object) -> Corrections:
    """`None` stands for no facts."""
    if not isinstance(corrections, Corrections | None):
        raise StemError(f"corrections must be a Corrections, not {quote(corrections)}")
    return corrections or Corrections()


def for_excerpt(facts: Corrections, start: float, duration: float | None) -> Corrections:
    """With the times counted from `start`, and without those that lie outside the excerpt."""

    def inside(times: tuple[float, ...]) -> tuple[float, ...]:
        later = (time - start for time in times if time >= start)
        return tuple(time for time in later if duration is None or time < duration)

    return replace(facts, beats=inside(facts.beats), downbeats=inside(facts.downbeats))


def _times(name: str, times: object) -> tuple[float, ...]:
    is_other = isinstance(times, str | bytes | Mapping) or getattr(times, "ndim", 1) != 1
    if is_other or not isinstance(times, Iterable):
        raise StemError(f"{name} must be a list of times in seconds, not {quote(times)}")
    return tuple(sorted({check_number(f"each of {name}", time, 0) for time in times}))
