"""One picture of an analysis. matplotlib is an extra, so this is imported only to draw."""

from .figure import EXTENSIONS, draw, save
from .measure import measure

__all__ = ["EXTENSIONS", "draw", "measure", "save"]
