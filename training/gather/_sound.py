"""Decoding, encoding and measuring audio."""

import io
import subprocess
import tempfile
from collections.abc import Iterator

import numpy as np
import soundfile
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RATE = 44100
ONSET_RATE = 200  # frames a second
HAND_LAG = -0.005  # where onset strength peaks, from beats that were placed by hand


def decode(data: bytes, rate: int = RATE) -> Floats:
    with tempfile.NamedTemporaryFile() as file:  # from a pipe, FFmpeg would trim an MP3 differently
        file.write(data)
        file.flush()
        options = f"-vn -ac 1 -ar {rate} -f f64le -".split()
        return np.frombuffer(
            subprocess.check_output(["ffmpeg", "-v", "quiet", "-i", file.name, *options])
        )


def flac(samples: Floats, rate: int = RATE) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, 0.9 * samples / abs(samples).max(), rate, format="FLAC")
    return file.getvalue()


def spectra(samples: Floats, size: int, hop: int) -> Iterator[Floats]:
    """Magnitudes of centred frames, some hundreds at a time."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, size // 2), size)[::hop]
    for start in range(0, len(frames), 500):
        yield abs(np.fft.rfft(frames[start : start + 500] * np.hanning(size)))


def onset_strength(samples: Floats) -> Floats:
    """The spectral flux of audio at 16 kHz."""
    edges = np.unique(np.geomspace(1, 120, 32).astype(int))
    blocks = spectra(samples, 256, 16000 // ONSET_RATE)
    bands = np.log1p(10 * np.concatenate([np.add.reduceat(b, edges, axis=1) for b in blocks]))
    return np.pad(np.maximum(bands[2:] - bands[:-2], 0).mean(1), 1)


def peak(onsets: Floats, times: Floats) -> tuple[float, float]:
    """The lag within 60 ms at which `times` meet most onset strength, and that over the mean."""
    lags = np.arange(-60, 61) / 1000
    frames = (times + lags[:, None]) * ONSET_RATE
    profile = np.interp(frames, np.arange(len(onsets)), onsets).mean(1)
    mean = onsets[int(times[0] * ONSET_RATE) : int(times[-1] * ONSET_RATE)].mean()
    return lags[profile.argmax()], profile.max() / mean
