"""Many files: finding them, analysing them side by side, and keeping the results."""

from .folders import find_audio
from .many import analyze_many
from .task import Result

__all__ = ["Result", "analyze_many", "find_audio"]
