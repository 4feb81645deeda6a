"""The wrappings in which Serato keeps its grid."""

import base64
import re

_NAME = "Serato BeatGrid"
_PREAMBLE = b"application/octet-stream\0\0" + _NAME.encode() + b"\0"
# A tag editor may have saved the name again as UTF-16.
_SPELLINGS = [f"{_NAME}\0".encode(code) for code in ("ascii", "utf-16-le", "utf-16-be")]
_LONGEST_PREAMBLE = 256
_LINE = 72


def to_object(grid: bytes) -> bytes:
    """The body of an ID3 GEOB frame."""
    return b"\0" + _PREAMBLE + grid


def from_object(body: bytes) -> bytes | None:
    """The grid in a GEOB frame's body, or None if it holds something else."""
    for name in _SPELLINGS:
        if (start := body.find(name, 0, _LONGEST_PREAMBLE)) >= 0:
            return body[start + len(name) :]
    return None


def to_text(grid: bytes) -> bytes:
    """For FLAC and MP4: unpadded base64 in lines, and a spare character that readers drop."""
    text = base64.b64encode(_PREAMBLE + grid).rstrip(b"=")
    return b"\n".join(text[start : start + _LINE] for start in range(0, len(text), _LINE)) + b"A"


def from_text(text: bytes) -> bytes:
    """The grid in such a text, or the text itself if it is in some form that we do not know."""
    digits = re.sub(rb"[^A-Za-z0-9+/]", b"", text[:-1])
    data = base64.b64decode((digits[:-1] if len(digits) % 4 == 1 else digits) + b"==")
    return data.removeprefix(_PREAMBLE) if data.startswith(_PREAMBLE) else text


def has_markers(grid: bytes) -> bool:
    """Serato leaves a grid with no markers on a track that it has not gridded."""
    return any(grid[2:6])
