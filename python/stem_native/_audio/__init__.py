"""Audio in: a file or an array becomes one stream of float32 blocks."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from numpy.typing import ArrayLike

from .._errors import StemError, check_number
from .arrays import from_array
from .files import from_file
from .stream import Audio, Samples, check_length

__all__ = ["Audio", "Samples", "Source", "load", "open_audio"]

Source = str | os.PathLike[str] | ArrayLike


@contextmanager
def open_audio(
    source: Source,
    sample_rate: float | None = None,
    *,
    start: float = 0.0,
    duration: float | None = None,
) -> Iterator[Audio]:
    """Open an excerpt of a file or an array. A `StemError` inside the block names the file."""
    start = check_number("start", start, 0, 1e9)
    duration = None if duration is None else check_number("duration", duration, 0, 1e9)
    if not isinstance(source, str | bytes | os.PathLike):
        yield _excerpt(from_array(source, sample_rate), start, duration)
        return
    path = os.fsdecode(source)
    try:
        if sample_rate is not None:
            raise StemError("a file has its own sample rate; give one only with an array")
        with from_file(path) as audio:
            yield _excerpt(audio, start, duration)
    except StemError as error:
        raise StemError(f"{path}: {error}") from error


def load(path: str | os.PathLike[str]) -> tuple[Samples, int]:
    """Decode a whole file: float32 samples of shape (channels, n), and their rate in Hz."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise StemError(f"load takes a path, not {type(path).__name__}")
    with open_audio(path) as audio:
        return audio.read_all(), audio.sample_rate


def _excerpt(audio: Audio, start: float, duration: float | None) -> Audio:
    first = round(start * audio.sample_rate)
    end = math.inf if duration is None else first + round(duration * audio.sample_rate)

    def blocks() -> Iterator[Samples]:
        position = 0
        for block in audio.blocks:
            length = block.shape[1]
            if position + length > first:
                yield block[:, max(first - position, 0) : int(min(end - position, length))]
            position += length
            check_length(position / audio.sample_rate)  # a header need not give the length
            if position >= end:
                return

    return replace(audio, blocks=blocks(), start=first / audio.sample_rate)
