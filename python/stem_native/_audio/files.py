"""Audio from a file."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import StemError
from .stream import Audio


@contextmanager
def from_file(path: str) -> Iterator[Audio]:
    import av

    try:
        with av.open(path) as container:
            stream = container.streams.audio[0]
            to_planar = av.AudioResampler(format="fltp")
            frames = (out for frame in container.decode(stream) for out in to_planar.resample(frame))
            yield Audio(stream.rate, stream.channels, (frame.to_ndarray() for frame in frames))
    except av.FFmpegError as error:
        raise StemError(error.strerror) from error
