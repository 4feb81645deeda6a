"""The network's input, computed quickly for training.

The core computes the same thing in a fixed order of operations; a test holds the two together.
"""

import numpy as np
import scipy.fft
import scipy.signal
from numpy.typing import NDArray

Floats = NDArray[np.float32]

# Half the core's rate and half its frame give the same bins for half the work.
RATE = 22050
FRAME = 1024
BINS = 372  # up to 8 kHz: most of the training audio has nothing higher
PITCH_BINS = 120
BANDS = 48
LOW_BANDS = 8
PITCH_CLASSES = 12
FRAME_RATE = 50
CACHE_RATE = 100  # twice the network's rate, so that stretching in time loses little
LEVEL_FRAMES = 256
CHANGE_FRAMES = (8, 16, 32, 64)
CHANGES = 3 * len(CHANGE_FRAMES)
# Which rows each kind of change looks at: the bass, all bands, and the pitch classes.
_ROWS = np.arange(BANDS + PITCH_CLASSES)
CHANGE_GROUPS = np.stack([_ROWS < LOW_BANDS, _ROWS < BANDS, _ROWS >= BANDS], 1, dtype=np.float32)


def band_filters() -> Floats:
    """Triangles evenly spaced in mel, shape (BANDS, BINS)."""
    hertz = np.arange(BINS) * RATE / FRAME
    edges = 700 * (np.geomspace(1 + 20 / 700, 1 + 8000 / 700, BANDS + 2) - 1)
    triangles = [np.interp(hertz, edges[i : i + 3], [0, 1, 0]) for i in range(BANDS)]
    return np.array(triangles, np.float32)


def pitch_filters() -> Floats:
    """Each bin from 170 Hz up, shared by its two nearest pitch classes: (12, PITCH_BINS)."""
    bins = np.arange(8, PITCH_BINS)
    semitones = 12 * np.log2(bins * RATE / FRAME / 440)
    distance = np.abs((semitones - np.arange(PITCH_CLASSES)[:, None] + 6) % 12 - 6)
    filters = np.zeros((PITCH_CLASSES, PITCH_BINS), np.float32)
    filters[:, bins] = np.maximum(1 - distance, 0)
    return filters


def spectrogram(samples: Floats, frame_rate: int = CACHE_RATE) -> Floats:
    """Bands, then pitch classes, of mono audio at RATE: shape (frames, 60)."""
    centres = np.round(np.arange(0, len(samples), RATE / frame_rate)).astype(int)
    padded = np.pad(samples.astype(np.float32), (FRAME // 2, FRAME))
    frames = np.lib.stride_tricks.sliding_window_view(padded, FRAME)[centres]
    window = scipy.signal.get_window("hann", FRAME).astype(np.float32)
    magnitude = np.abs(scipy.fft.rfft(frames * window)[:, :BINS])
    # Only what stands above its neighbours is pitched: this leaves the drums out.
    peaks = np.zeros((len(frames), PITCH_BINS), np.float32)
    neighbours = (magnitude[:, : PITCH_BINS - 2] + magnitude[:, 4 : PITCH_BINS + 2]) / 2
    peaks[:, 2:] = np.maximum(magnitude[:, 2:PITCH_BINS] - neighbours, 0)
    return np.hstack([magnitude @ band_filters().T, peaks @ pitch_filters().T])


def network_input(spectra: Floats) -> tuple[Floats, Floats]:
    """Log bands (frames, BANDS) and their changes (frames, CHANGES), whatever the volume."""
    bands, pitches = spectra[:, :BANDS], spectra[:, BANDS:]
    mean_band = bands @ np.full((BANDS, 1), 1 / BANDS, np.float32)
    ((before, after),) = _sums_around(mean_band, (LEVEL_FRAMES // 2,))
    level = (before + after) / LEVEL_FRAMES
    level = level + 0.02 * level.max() + 1e-30  # the floor keeps a silence from being amplified
    loudness = np.log(1 + bands * (10 / level))
    harmony = pitches / (pitches @ np.ones((PITCH_CLASSES, 1), np.float32) + level)
    sums = _sums_around(np.hstack([loudness, harmony]), CHANGE_FRAMES)
    changes = [
        np.sqrt(np.square(after - before) @ CHANGE_GROUPS) / width
        for width, (before, after) in zip(CHANGE_FRAMES, sums, strict=True)
    ]
    return loudness, np.hstack(changes)


def _sums_around(rows: Floats, widths: tuple[int, ...]) -> list[tuple[Floats, Floats]]:
    """For each width, the sum of the frames before each frame, and of those from it on."""
    margin, length = max(widths), len(rows)
    silence = np.zeros((margin, rows.shape[1]), np.float32)
    sums = np.vstack([silence, rows, silence])
    pairs = []
    for width in (2**k for k in range(1, margin.bit_length())):
        sums = sums[: -width // 2] + sums[width // 2 :]
        if width in widths:
            pairs.append((sums[margin - width :][:length], sums[margin:][:length]))
    return pairs
