"""The whole analysis, as the line that `analyze --format json` prints."""

from .._library.rows import json_line
from .subject import Export
from .text import lines


def row(export: Export) -> bytes:
    return lines([json_line(export.name, export.found)])
