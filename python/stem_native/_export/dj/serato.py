"""Serato's beat grid: markers with the count of beats to the next, and a tempo on the last."""

import struct
from itertools import pairwise

from ..._analysis import Analysis
from ..timing import lateness
from .grid import lay_out

_VERSION, _FOOTER = b"\x01\x00", b"\x00"
# Mixxx moves an MP3's grid this much earlier, and analyses afresh if it then starts at or before 0.
_MIXXX_SECONDS = 0.026


def beat_grid(found: Analysis, path: str, shift: float = 0.0) -> bytes | None:
    """The grid for the file at `path`, `shift` milliseconds later. None if there are no beats."""
    late = lateness("serato", path)
    earliest = 0.001 + (_MIXXX_SECONDS if late else 0)
    if not (grid := lay_out(found, late + shift / 1000, earliest)):
        return None
    times, markers = grid.times, grid.on_downbeats()
    packed = [struct.pack(">fI", times[a.beat], b.beat - a.beat) for a, b in pairwise(markers)]
    packed.append(struct.pack(">ff", times[markers[-1].beat], markers[-1].bpm))
    return _VERSION + struct.pack(">I", len(packed)) + b"".join(packed) + _FOOTER
