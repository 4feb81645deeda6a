"""One picture of an analysis. matplotlib is an extra, so this is imported only to draw."""

from .figure import draw
from .files import EXTENSIONS, PICTURE, save
from .measure import measure

__all__ = ["EXTENSIONS", "PICTURE", "draw", "measure", "save"]
