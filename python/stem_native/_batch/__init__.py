"""Many files: finding them, and analysing them side by side."""

from .folders import find_audio
from .many import analyze_many
from .task import Result

__all__ = ["Result", "analyze_many", "find_audio"]
