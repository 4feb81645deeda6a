"""What a format is given to write."""

from dataclasses import dataclass, replace

from .._analysis import Analysis


@dataclass(frozen=True)
class Export:
    """An analysis, and what some formats need to know of its source.

    Attributes:
        name: What to call the source.
        start: Where the part that was analysed begins, in seconds.
        path: The audio file, if there is one. Its header says where other programs start it.
        shift: The user's correction in milliseconds; positive is later.
    """

    found: Analysis
    name: str
    sample_rate: int
    start: float = 0.0
    path: str | None = None
    shift: float = 0.0

    def moved(self, seconds: float) -> "Export":
        """With the beats `seconds` later, less any that would then come before the file starts."""
        beats, downbeats = self.found.beats + seconds, self.found.downbeats + seconds
        found = replace(self.found, beats=beats[beats >= 0], downbeats=downbeats[downbeats >= 0])
        return replace(self, found=found)
