"""A rhythm for a terminal: the typical bar as a drum machine's grid."""

import numpy as np

from .bars import STEPS
from .onsets import Doubles
from .result import Rhythm

_SIXTEENTHS, _TRIPLETS = "1e&a", "1&a"
_MARKS, _THRESHOLDS = ".oxX", (0.08, 0.25, 0.6)
_FAINTEST_ROW = 0.3  # of the strongest; a fainter one is not raised to full strength
_SWUNG = 0.6


def band_names(found: Rhythm) -> list[str]:
    return [f"{low}-{high} Hz" for low, high in found.bands]


def grid_lines(found: Rhythm) -> list[str]:
    """The highest band first. The steps are sixteenths, or triplets if the eighths swing."""
    counts = _TRIPLETS if found.swing >= _SWUNG else _SIXTEENTHS
    cells = _pooled(found.pattern, STEPS // len(counts))
    cells /= np.maximum(cells.max(axis=1, keepdims=True), _FAINTEST_ROW)
    beats = [[str(beat + 1), *counts[1:]] for beat in range(found.beats_per_bar)]
    marks = np.array(list(_MARKS))[np.searchsorted(_THRESHOLDS, cells)]
    rows = zip(band_names(found), marks.reshape(len(marks), len(beats), -1).tolist(), strict=True)
    return [_line("", beats), *(_line(name, row) for name, row in reversed(list(rows)))]


def _pooled(pattern: Doubles, width: int) -> Doubles:
    """The strongest of each `width` steps, from one early: a swung note is late."""
    return np.asarray(np.roll(pattern, 1, axis=1).reshape(len(pattern), -1, width).max(axis=2))


def _line(name: str, beats: list[list[str]]) -> str:
    return (
        f"{name:>13} |" + "|".join("".join(f"{c:>2}" for c in beat) + " " for beat in beats) + "|"
    )
