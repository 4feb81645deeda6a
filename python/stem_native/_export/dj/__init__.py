"""Grids for DJ programs: rekordbox's and Traktor's collections, and Serato's markers."""

from .collection import Collection, Track
from .rekordbox import Rekordbox
from .traktor import Traktor

__all__ = ["COLLECTIONS", "Collection", "Track"]

COLLECTIONS: dict[str, type[Collection]] = {"rekordbox": Rekordbox, "traktor": Traktor}
