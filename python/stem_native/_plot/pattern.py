"""The typical bar: onset strength by band and step."""

import numpy as np
from matplotlib.axes import Axes

from .._rhythm import Rhythm
from .._rhythm.bars import STEPS
from .._rhythm.result import feel
from .._rhythm.text import band_names
from .style import say_empty


def draw_pattern(axes: Axes, found: Rhythm | None) -> None:
    axes.set_title("Typical bar")
    if found is None:
        axes.set(xticks=[], yticks=[])
        say_empty(axes, "no beats")
        return
    axes.set_title(feel(found), loc="right", weight="normal")
    bands, steps = found.pattern.shape
    beats, rows = 1 + (np.arange(steps + 1) - 0.5) / STEPS, np.arange(bands + 1) - 0.5
    axes.pcolormesh(beats, rows, found.pattern, cmap="Blues", vmin=0, edgecolors="white")
    axes.set_yticks(range(bands), band_names(found), size=8)
    axes.set_xticks(range(1, found.beats_per_bar + 1))
    axes.set_xticks(1 + np.arange(4 * found.beats_per_bar) / 4, minor=True)
    axes.set_xlabel("beat")
