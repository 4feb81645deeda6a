"""The review page and its local server. Flask is an extra, so this is imported only to review."""

from .server import listen
from .session import Session

__all__ = ["Session", "listen"]
