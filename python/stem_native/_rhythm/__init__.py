"""A recording's groove: its typical bar, its swing, and a vector by which to find others like it.

It needs only an `Analysis` and the onset strengths of `onsets`, so any method with beats will do.
"""

from .describe import rhythm
from .result import HistogramPeak, Rhythm
from .search import Match, similar

__all__ = ["HistogramPeak", "Match", "Rhythm", "rhythm", "similar"]
