"""The tempo curve and the grid of beats that are not steady: `cpp/src/tracker/curves.h`."""

import math

CURVE_REACH = 2
GRID_ERROR = 0.015


def tempo_curve(beats: list[float]) -> list[tuple[float, float]]:
    rows = []
    for i, time in enumerate(beats):
        first, last = max(i - CURVE_REACH, 0), min(i + CURVE_REACH, len(beats) - 1)
        rows.append((time, 60 * (last - first) / (beats[last] - beats[first])))
    return rows


def grid(beats: list[float]) -> list[tuple[float, float]]:
    """Few anchors, from which straight lines pass within GRID_ERROR of every beat."""
    rows, anchor = [], 0
    while anchor < len(beats) - 1:
        shortest, longest = 0.0, math.inf  # the periods that suit every beat so far
        count, period = 0, 0.0
        while anchor + count + 1 < len(beats):
            span = beats[anchor + count + 1] - beats[anchor]
            if not shortest <= span / (count + 1) <= longest:
                break
            count += 1
            period = span / count
            shortest = max(shortest, (span - GRID_ERROR) / count)
            longest = min(longest, (span + GRID_ERROR) / count)
        rows.append((beats[anchor], 60 / period))
        anchor += count
    return rows
