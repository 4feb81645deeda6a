"""Estimates against labels, a panel for each system."""

import math
from typing import Any

import numpy as np

from .._errors import import_extra
from .._writing.text import printable
from ._report import Evaluation

_LEVELS = {1 / 3: "⅓", 1 / 2: "½", 1: "1", 2: "2", 3: "3"}
_TICKS = (15, 30, 45, 60, 90, 120, 180, 240, 360, 480)
_COLUMNS = 3


def draw(found: Evaluation) -> Any:
    """A Matplotlib figure. On its logarithmic axes, each metrical level is a parallel line."""
    count = len(found.estimates)
    columns, rows = min(count, _COLUMNS), math.ceil(count / _COLUMNS)
    figure = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(4.6 * columns, 5 * rows), dpi=120, layout="constrained"
    )
    tempi = np.concatenate([found.labels, *found.estimates.values()])
    limits = (np.nanmin(tempi) / 1.15, np.nanmax(tempi) * 1.15)
    for index, system in enumerate(found.estimates):
        axes = figure.add_subplot(rows, columns, index + 1)
        _frame(axes, *limits)
        _scatter(axes, found, system)
    return figure


def _frame(axes: Any, low: float, high: float) -> None:
    axes.set(xscale="log", yscale="log", xlabel="Label (BPM)", ylabel="Estimate (BPM)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(_TICKS, map(str, _TICKS))
        axis.set_ticks([], minor=True)
    axes.set(xlim=(low, high), ylim=(low, high), aspect="equal")
    for level, name in _LEVELS.items():
        axes.plot([low, high], [low * level, high * level], color="0.8", linewidth=0.8, zorder=0)
        end = high / max(level, 1) / 1.05
        axes.annotate(f"×{name}", (end, end * level), color="0.4", ha="right", va="top")


def _scatter(axes: Any, found: Evaluation, system: str) -> None:
    bpm = found.estimates[system]
    right, related = (found.per_file[system][name] == 1 for name in ("acc1", "acc2"))
    kinds = (
        ("right", right, "#0072b2", "o"),
        ("other level", related & ~right, "#e69f00", "^"),
        ("wrong", ~related & ~np.isnan(bpm), "#d55e00", "x"),
    )
    for name, chosen, colour, marker in kinds:
        style = {"s": 14, "color": colour, "marker": marker, "alpha": 0.7, "linewidths": 0.8}
        axes.scatter(found.labels[chosen], bpm[chosen], label=f"{name} ({chosen.sum()})", **style)
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.11), "frameon": False}
    axes.legend(ncols=3, columnspacing=0.6, handletextpad=0, **below)
    missing = int(np.isnan(bpm).sum())
    title = printable(system) + (f" ({missing} with no estimate)" if missing else "")
    axes.set_title(title, parse_math=False)
