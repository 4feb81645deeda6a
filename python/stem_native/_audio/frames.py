"""FFmpeg's frames as arrays of one rate and one set of channels."""

import gc
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import cast

import av
import av.filter
import numpy as np

from .arrays import to_float32
from .stream import BLOCK_SAMPLES, Samples

_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "flt": "f4", "dbl": "f8"}


def to_blocks(
    frames: Iterable[av.AudioFrame], rate: int, layout: av.AudioLayout, length: int
) -> Iterator[Samples]:
    """Blocks of about `length` frames. The format can change, as it does where files are joined."""
    joined = _joined(frames, length)
    for (form, *shape), group in groupby(joined, lambda f: (f.format.name, f.layout.name, f.rate)):
        has_many_planes = form.endswith("p") and layout.nb_channels >= 8  # PyAV may miscount them
        run: Iterator[av.AudioFrame] = group
        if shape != [layout.name, rate] or form.rstrip("p") not in _TYPES or has_many_planes:
            run = _resampled(run, rate, layout)
        yield from map(samples_of, run)


def seconds_in(frames: Iterable[av.AudioFrame]) -> float:
    return sum(frame.samples / frame.sample_rate for frame in frames)


def silence(like: av.AudioFrame, seconds: float) -> Iterator[av.AudioFrame]:
    length = round(seconds * like.sample_rate)
    for start in range(0, length, BLOCK_SAMPLES):
        frame = av.AudioFrame("flt", like.layout.name, min(length - start, BLOCK_SAMPLES))
        frame.planes[0].update(bytes(frame.planes[0].buffer_size))
        frame.sample_rate = like.sample_rate
        yield frame


def release(graph: av.filter.Graph) -> None:
    """Let a graph that is done with close its file and end its threads now.

    It has no method for that, and it and its filters refer to each other. So it would wait for the
    garbage collector, perhaps a forked child's, which would hang on the threads.
    """
    for member in gc.get_referents(graph):
        if isinstance(member, dict | list):
            member.clear()


def _joined(frames: Iterable[av.AudioFrame], length: int) -> Iterator[av.AudioFrame]:
    """Short frames joined into long ones, so that Python does little for each short one."""
    fifo, channels = av.AudioFifo(), 0
    for frame in frames:
        frame.pts = None  # or the FIFO insists on unbroken times
        try:
            if frame.layout.nb_channels != channels:  # which the oldest PyAV does not check
                raise ValueError
            fifo.write(frame)
        except ValueError:  # a FIFO holds one format
            if held := fifo.read():
                yield held
            fifo, channels = av.AudioFifo(), frame.layout.nb_channels
            fifo.write(frame)
        if fifo.samples >= length and (held := fifo.read()):
            yield held
    if held := fifo.read():
        yield held


def samples_of(frame: av.AudioFrame) -> Samples:
    """The frame as an array, which shares its memory if it holds float32 in one plane.

    Several planes are copied. They can lie far apart, and one view of them would span all the
    memory between. To copy such a view, NumPy seeks a buffer outside it until its stack overflows.
    """
    kind, channels = _TYPES[frame.format.name.rstrip("p")], frame.layout.nb_channels
    planes = cast(tuple[bytes, ...], frame.planes)
    if len(planes) == 1:
        packed = np.frombuffer(planes[0], kind, frame.samples * channels)
        return to_float32(packed.reshape(-1, channels).T)
    joined = np.frombuffer(bytearray().join(planes), kind)
    return to_float32(joined.reshape(channels, -1)[:, : frame.samples])


def _resampled(
    frames: Iterator[av.AudioFrame], rate: int, layout: av.AudioLayout
) -> Iterator[av.AudioFrame]:
    resampler = av.AudioResampler("flt", layout, rate)
    try:
        for frame in frames:
            frame.pts = None
            yield from resampler.resample(frame)
        yield from resampler.resample(None)
    finally:
        for member in gc.get_referents(resampler):
            if isinstance(member, av.filter.Graph):
                release(member)
