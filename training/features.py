"""The network's input, computed quickly for training.

The core computes the same thing in a fixed order of operations; a test holds the two together.
"""

import numpy as np
import scipy.fft
import scipy.signal
from numpy.typing import NDArray

from stem_native.methods.tracker._shape import (
    BANDS,
    BASS_BINS,
    BINS,
    FRAME_SIZE,
    LEVEL_FRAMES,
    LOW_BANDS,
    LOWEST_A,
    LOWEST_HERTZ,
    MEL_CORNER,
    MEL_RATIO,
    NARROWEST_CHANGE,
    PITCH_BINS,
    PITCH_CLASSES,
    ROWS,
    WIDEST_CHANGE,
)

Floats = NDArray[np.float32]

# Half the core's rate and half its frame give the same bins for half the work.
RATE = 22050
FRAME = FRAME_SIZE // 2
CACHE_RATE = 100  # twice the network's rate, so that stretching in time loses little
CHANGE_FRAMES = [w for w in (2**k for k in range(16)) if NARROWEST_CHANGE <= w <= WIDEST_CHANGE]
# Which rows each kind of change looks at: the low bands, all bands, and each set of pitch classes.
_KINDS = ((0, LOW_BANDS), (0, BANDS), (BANDS, ROWS - PITCH_CLASSES), (ROWS - PITCH_CLASSES, ROWS))
_IN_KIND = np.array([[a <= row < b for a, b in _KINDS] for row in range(ROWS)], np.float32)


def band_filters() -> Floats:
    """Triangles evenly spaced in mel, shape (BANDS, BINS)."""
    hertz = np.arange(BINS) * RATE / FRAME
    edges = (MEL_CORNER + LOWEST_HERTZ) * MEL_RATIO ** np.arange(BANDS + 2) - MEL_CORNER
    triangles = [np.interp(hertz, edges[i : i + 3], [0, 1, 0]) for i in range(BANDS)]
    return np.array(triangles, np.float32)


def spectrogram(samples: Floats, frame_rate: int = CACHE_RATE) -> Floats:
    """Bands, then pitch classes in the bass and above it, of mono audio at RATE: (frames, ROWS)."""
    centres = np.round(np.arange(0, len(samples), RATE / frame_rate)).astype(int)
    padded = np.pad(samples.astype(np.float32), (FRAME // 2, FRAME))
    windows = np.lib.stride_tricks.sliding_window_view(padded, FRAME)
    hann, filters = scipy.signal.get_window("hann", FRAME).astype(np.float32), band_filters().T
    parts = []
    for first in range(0, len(centres), 256):  # in pieces that stay in the cache
        magnitude = np.abs(scipy.fft.rfft(windows[centres[first : first + 256]] * hann)[:, :BINS])
        parts.append(np.hstack([magnitude @ filters, _pitch_classes(magnitude)]))
    return np.vstack(parts)


def _pitch_classes(magnitude: Floats) -> Floats:
    """Each peak's height above its surroundings, shared by the two pitch classes nearest to it."""
    magnitude[:, 0] = 0
    below, here, above = (magnitude[:, 2 + step : PITCH_BINS + step] for step in (-1, 0, 1))
    frames, bins = np.nonzero((here > below) & (here >= above))
    bins += 2
    far_below, below, here, above, far_above = (magnitude[frames, bins + i] for i in range(-2, 3))
    height = np.maximum(here - (far_below + far_above) / 2, 0)
    place = bins + 2 * (above - below) / (below + 2 * here + above)  # exact under a Hann window
    note, share = np.divmod(PITCH_CLASSES * np.log2(place * (RATE / FRAME / LOWEST_A)), 1)
    first = (2 * frames + (bins >= BASS_BINS)) * PITCH_CLASSES
    size = len(magnitude) * 2 * PITCH_CLASSES
    classes = sum(
        np.bincount(first + (note.astype(int) + step) % PITCH_CLASSES, height * weight, size)
        for step, weight in ((0, 1 - share), (1, share))
    )
    return np.reshape(classes, (len(magnitude), -1)).astype(np.float32)


def compressed(spectra: Floats, *, causal: bool = False) -> Floats:
    """Log bands, and pitch classes of at most unit norm, whatever the volume: (frames, ROWS)."""
    frames = np.arange(len(spectra))
    sums = np.concatenate([[0], np.cumsum(spectra[:, :BANDS].mean(1), dtype=np.float64)])
    if causal:
        counts = np.minimum(frames + 1, LEVEL_FRAMES)
        level = (sums[1:] - sums[frames + 1 - counts]) / counts
    else:
        first, end = (np.clip(frames + s * LEVEL_FRAMES // 2, 0, len(frames)) for s in (-1, 1))
        level = (sums[end] - sums[first]) / (end - first)
        level += 0.02 * level.max()  # the floor keeps a silence from being amplified
    level = (level[:, None] + 1e-30).astype(np.float32)
    pitches = spectra[:, BANDS:].reshape(-1, 2, PITCH_CLASSES)
    totals = pitches @ np.ones((PITCH_CLASSES, 1), np.float32) + level[:, None] / 2
    harmony = np.sqrt(pitches / totals).reshape(len(frames), -1)
    return np.hstack([np.log(1 + spectra[:, :BANDS] * (10 / level)), harmony])


def changes(rows: Floats, *, causal: bool = False) -> Floats:
    """How far the mean of the frames before each frame is from that of the frames from it on.

    Causal changes come late, when their last frame has been heard. The shape is (frames, CHANGES).
    """
    margin, length = 2 * CHANGE_FRAMES[-1], len(rows)
    sums = np.pad(rows, ((margin, margin), (0, 0)))
    found = []
    for width in CHANGE_FRAMES:
        sums = sums[: -width // 2] + sums[width // 2 :]
        middle = margin - (width - 1 if causal else 0)
        step = sums[middle:][:length] - sums[middle - width :][:length]
        found.append(np.sqrt(np.square(step) @ _IN_KIND) / width)
    return np.hstack(found)
