"""A figure as a file, or as a notebook's output."""

import io
import re
import warnings
from pathlib import Path
from typing import BinaryIO

import matplotlib
from matplotlib.figure import Figure

from .._writing.guard import Kind, check_replaceable
from .._writing.replace import replacing
from .style import SETTINGS

EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
PICTURE = Kind(
    "a picture", re.compile(rb"(?s)\x89PNG|%PDF|\xff\xd8\xff|RIFF....WEBP|\s*(<.*)?<svg\b").match
)


class ShownFigure(Figure):
    """A figure that a notebook shows although pyplot, which would keep it for ever, is not used."""

    def _repr_png_(self) -> bytes:
        _render(self, out := io.BytesIO(), "png")
        return out.getvalue()


def save(figure: Figure, path: str) -> None:
    check_replaceable(path, PICTURE)
    with replacing(path) as draft, draft.open("wb") as out:
        _render(figure, out, Path(path).suffix[1:].lower())


def _render(figure: Figure, out: BinaryIO, format: str) -> None:
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(out, format=format)
