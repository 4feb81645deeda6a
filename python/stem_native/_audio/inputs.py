"""The two things that a decoder reads: a part of a file, or a pipe."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import BinaryIO

from .._formats import id3

_CHUNK_BYTES, _READ_BYTES = 1 << 16, 1 << 20
LONGEST_ZEROS = 1 << 22  # bytes; more than any frame of compressed audio has


@dataclass(frozen=True)
class Part:
    """The bytes of a file from `start` up to `end`."""

    path: str
    start: int
    end: int

    @classmethod
    def between_tags(cls, path: str) -> "Part":
        """A file without its ID3 tags, in which a large picture can hide the format from FFmpeg."""
        with Path(path).open("rb") as file:
            start, end = id3.audio_start(file), id3.v1_start(file, file.seek(0, os.SEEK_END))
            return cls(path, start, max(end, start))

    @property
    def size(self) -> int:
        return self.end - self.start

    def peek(self, size: int, offset: int = 0) -> bytes:
        with Path(self.path).open("rb") as file:
            file.seek(self.start + offset)
            return file.read(max(min(size, self.size - offset), 0))

    def chunks(self) -> Iterator[bytes]:
        """The file is closed between reads. Windows could not delete or replace it otherwise, for
        as long as a reader that has stopped early is kept."""
        for offset in range(0, self.size, _READ_BYTES):
            data = self.peek(_READ_BYTES, offset)
            for first in range(0, len(data), _CHUNK_BYTES):
                yield data[first : first + _CHUNK_BYTES]

    def may_have_long_zeros(self) -> bool:
        """True if there is a run of `LONGEST_ZEROS`, and seldom otherwise. It reads little."""
        places = range(0, self.size, LONGEST_ZEROS // 3)
        are_zeros = (not any(self.peek(256, place)) for place in places)
        return any(map(all, pairwise(are_zeros)))


class Interrupted(Exception):
    """Carries Ctrl-C through PyAV, which would take it for the end of the input."""


class Pipe:
    """Bytes that can be read only once, and are handed on as they arrive.

    Attributes:
        dropped: The bytes that `shorten_zeros` has left out.
    """

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks: Iterator[bytes] = filter(None, chunks)
        self._held, self.dropped = b"", 0

    @classmethod
    def from_file(cls, file: BinaryIO) -> "Pipe":
        read = getattr(file, "read1", file.read)  # which does not wait for a whole chunk
        return cls(iter(lambda: read(_CHUNK_BYTES) or b"", b""))

    def skip_tags(self) -> None:
        """Leave out the ID3 tags at either end, as `Part.between_tags` does."""
        while header := id3.PADDED_HEADER.match(self._peek_past_padding()):
            self._skip(id3.frames_end(header))
            if self.peek(len(id3.FOOTER)) == id3.FOOTER:
                self._skip(id3.HEADER_BYTES)
        self._chunks = filter(None, _without_id3v1(self.chunks()))

    def shorten_zeros(self) -> None:
        """From now on, hand on only the first `LONGEST_ZEROS` of a run of zeros."""

        def shortened(chunks: Iterator[bytes]) -> Iterator[bytes]:
            run = 0
            for chunk in chunks:
                run = run + len(chunk) if chunk == bytes(len(chunk)) else 0
                if run > LONGEST_ZEROS:
                    self.dropped += len(chunk)
                else:
                    yield chunk

        self._chunks = shortened(self._chunks)

    def peek(self, size: int) -> bytes:
        while len(self._held) < size and (chunk := next(self._chunks, b"")):
            self._held += chunk
        return self._held[:size]

    def chunks(self) -> Iterator[bytes]:
        held, self._held = self._held, b""
        return chain([held], self._chunks)

    def read(self, size: int) -> bytes:
        """For FFmpeg: at most `size` bytes, and none only at the end."""
        try:
            return self._take(size)
        except KeyboardInterrupt:
            raise Interrupted from None

    def _peek_past_padding(self) -> bytes:
        return self.peek(id3.LONGEST_PADDING if self.peek(1) == b"\0" else id3.HEADER_BYTES)

    def _skip(self, size: int) -> None:
        while size and (skipped := self._take(size)):
            size -= len(skipped)

    def _take(self, size: int) -> bytes:
        self.peek(1)
        taken, self._held = self._held[:size], self._held[size:]
        return taken


def _without_id3v1(chunks: Iterable[bytes]) -> Iterator[bytes]:
    tail = b""
    for chunk in chunks:
        data = tail + chunk
        tail = data[-id3.V1_BYTES :]
        yield data[: -id3.V1_BYTES]
    if len(tail) < id3.V1_BYTES or not tail.startswith(b"TAG"):
        yield tail


Input = Part | Pipe
