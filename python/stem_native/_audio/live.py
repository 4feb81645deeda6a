"""Audio from a pipe that may never end, handed on as soon as it arrives."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._errors import StemError, describe
from .arrays import to_float32
from .files import HEAD_BYTES, open_binary
from .inputs import Pipe
from .stream import Audio, Samples

# Raw samples, as FFmpeg names them.
ENCODINGS = {"s16le": "<i2", "s16be": ">i2", "s32le": "<i4", "f32le": "<f4", "u8": "u1"}

_BLOCK_SAMPLES = 1 << 11


@contextmanager
def open_live(path: str, sample_rate: int | None, channels: int, encoding: str) -> Iterator[Audio]:
    """WAV, known by its header, or else raw samples as the other arguments describe them."""
    try:
        file = open_binary(path)
    except OSError as error:
        raise StemError(describe(error)) from error
    with file:
        pipe = Pipe.from_file(file)
        head = pipe.peek(HEAD_BYTES)
        if not head:
            raise StemError("no audio arrived")
        if head[8:] == b"WAVE":
            from .compressed import open_compressed

            with open_compressed(pipe, block_samples=_BLOCK_SAMPLES) as audio:
                yield audio
        elif sample_rate is None:
            raise StemError("the audio is not WAV; if it is raw, give --rate and --channels")
        else:
            yield Audio(sample_rate, channels, _raw_blocks(pipe, channels, encoding))


def _raw_blocks(pipe: Pipe, channels: int, encoding: str) -> Iterator[Samples]:
    kind, data = np.dtype(ENCODINGS[encoding]), b""
    for more in pipe.chunks():
        data += more
        whole = len(data) - len(data) % (kind.itemsize * channels)  # a read can end mid-frame
        yield to_float32(np.frombuffer(data[:whole], kind).reshape(-1, channels).T)
        data = data[whole:]
