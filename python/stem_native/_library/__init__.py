"""Many files: finding them, analysing them side by side, and keeping the results."""

from .folders import find_audio
from .many import Result, analyze_many

__all__ = ["Result", "analyze_many", "find_audio"]
