"""The most likely path through a grid of states."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from .recording import Floats


def gaussian_steps(states: Floats, sigma: float) -> Floats:
    """Log-probabilities, up to a constant, of moving between `states` by a Gaussian step."""
    return -0.5 * ((states[:, None] - states) / sigma) ** 2


def viterbi(
    log_emissions: Iterable[Floats], log_transitions: Sequence[Floats], log_prior: Floats
) -> NDArray[np.intp]:
    """The best state at each time, as rows of indices into the grid.

    Args:
        log_emissions: For each time, an array with one axis for each part of the state.
        log_transitions: For each axis, a (to, from) matrix. The parts move independently, which
            lets the search take one axis at a time.
        log_prior: Added to the first emissions.
    """
    times = iter(log_emissions)
    best = log_prior + next(times)
    states = np.arange(best.size, dtype=np.min_scalar_type(best.size)).reshape(best.shape)
    origins = []
    for emissions in times:
        origin = states
        for axis, transitions in enumerate(log_transitions):
            options = np.add(best.swapaxes(axis, -1)[..., None, :], transitions, order="C")
            choice = options.argmax(axis=-1).swapaxes(axis, -1)
            best = options.max(axis=-1).swapaxes(axis, -1)
            origin = np.take_along_axis(origin, choice, axis)
        best = best + emissions
        origins.append(origin)
    path = [int(best.argmax())]
    for origin in reversed(origins):
        path.append(int(origin.flat[path[-1]]))
    return np.column_stack(np.unravel_index(path[::-1], best.shape))
