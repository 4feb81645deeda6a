"""Sight-singing (SSVD). Beats are derived from its hand-marked onsets, where they keep time."""

import io
import itertools
from collections.abc import Iterator

import numpy as np

from ._labels import Labelled, longest_run
from ._repository import Clones, stem
from ._sound import Floats


def quantise(onsets: Floats) -> Floats:
    """The likeliest score position of each note, in beats, under a tempo that drifts."""
    periods = np.geomspace(0.38, 1.1, 54)
    lengths = np.array([1, 2, 3, 4, 6, 8, 10, 12, 14, 16])  # in quarters of a beat
    usual = 0.2 * (np.log(periods / 0.62) / 0.5) ** 2
    drift = 0.5 * (np.log(periods[:, None] / periods) / 0.03) ** 2
    offbeat = np.array([0, 2.5, 0.8, 1.8])
    cost, steps = 2 * offbeat[:, None] + usual, []
    for gap in np.diff(onsets):
        moved = cost[:, None, :] + drift
        before, least = moved.argmin(2), moved.min(2)
        error = (gap - lengths[:, None] / 4 * periods) / (0.025 + 0.075 * gap)
        misfit = np.minimum(0.5 * error**2, 9)
        cost, step = np.full_like(cost, np.inf), np.zeros((*cost.shape, 3), int)
        for phase, (i, length) in itertools.product(range(4), enumerate(lengths)):
            to = (phase + length) % 4
            rare = 2.5 * (phase > 0 and phase + length > 4) + 0.5 * (length in (3, 6, 10, 14))
            tried = least[phase] + misfit[i] + offbeat[to] + usual + rare
            better = tried < cost[to]
            cost[to, better] = tried[better]
            step[to, better] = np.stack(np.broadcast_arrays(phase, before[phase], length), 1)[
                better
            ]
        steps.append(step)
    phase, period = map(int, np.unravel_index(cost.argmin(), cost.shape))
    chosen: list[int] = []
    for step in reversed(steps):
        phase, period, length = step[phase, period]
        chosen.insert(0, length)
    return np.cumsum([phase, *chosen]) / 4


def gather(clones: Clones) -> Iterator[Labelled]:
    repo, seen = clones("xk-wang/SSVD-v2.0"), set()
    for path in repo.find(r"^(test|train&valid)/.*\.flac$"):
        name, notes = stem(path), path.replace(".flac", ".txt")
        if notes not in repo.blobs or name in seen:
            continue
        seen.add(name)
        onsets = np.loadtxt(io.StringIO(repo.text(notes)))[:, 0]
        positions = quantise(onsets)
        numbers = np.arange(np.ceil(positions[0]), np.floor(positions[-1]) + 1)
        if len(numbers) < 15:
            continue
        gaps = np.diff(np.interp(numbers, positions, onsets))
        smooth = abs(np.diff(np.log(gaps), prepend=np.log(gaps[0]))) <= 0.3
        run = longest_run(smooth & (abs(np.log(gaps / np.median(gaps))) <= 0.27))
        numbers = numbers[run.start : run.stop + 1]
        beats = np.interp(numbers, positions, onsets)
        if len(beats) < 14 or np.ptp(beats) < 10:
            continue
        inside = positions[(positions >= numbers[0]) & (positions <= numbers[-1])]
        if np.isin(numbers, positions).mean() >= 0.55 and (inside % 1 == 0).mean() >= 0.45:
            yield Labelled(f"{name}.flac", repo.read(path), name[:3], beats)
