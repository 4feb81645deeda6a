"""Knowing a recording again after it is moved or tagged, by a digest of all but its tags.

The bytes are hashed as they lie, so a digest costs no decoding and is the same whichever FFmpeg is
installed. What is not understood is hashed too: the worst that it can cause is a second analysis.
"""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Literal

from .._audio import id3

Span = tuple[int, int]  # where some bytes start and end

_BLOCK_BYTES = 1 << 18
_TAG_CHUNKS = {b"id3 ", b"ID3 ", b"LIST", b"JUNK", b"NAME", b"AUTH", b"ANNO", b"COMT", b"(c) "}
# MP4 boxes on the way to the sound and its timing, and the length of each one's own fields.
_PARENT_BOXES = dict.fromkeys(b"moov trak edts mdia minf stbl udta ilst".split(), 0) | {b"meta": 4}
_SOUND_BOXES = {b"mdat", b"elst", b"mdhd", b"stsd", b"stts"}
_DEEPEST_BOX = 8


def digest(path: str) -> str | None:
    """The number of bytes outside the tags and their hash, as "LENGTH-HASH"; None if unreadable."""
    hashed, length = hashlib.sha256(), 0
    try:
        with Path(path).open("rb") as file:
            for start, end in _spans(file):
                length += end - start
                for position in range(start, end, _BLOCK_BYTES):
                    hashed.update(_read(file, position, min(_BLOCK_BYTES, end - position)))
    except OSError:
        return None
    return f"{length}-{hashed.hexdigest()[:32]}"


def digest_length(path: str) -> str | None:
    """The first part of the file's digest, which needs only its headers to be read."""
    try:
        with Path(path).open("rb") as file:
            return str(sum(end - start for start, end in _spans(file)))
    except OSError:
        return None


def _spans(file: BinaryIO) -> Iterator[Span]:
    start, end = 0, file.seek(0, os.SEEK_END)
    while tag := id3.HEADER.match(head := _read(file, start, 12)):
        start += id3.tag_end(tag)
        start += 10 * (_read(file, start, 3) == b"3DI")  # the tag's footer
    if head.startswith((b"RIFF", b"FORM")):
        return _chunks(file, start + 12, end, "little" if head.startswith(b"RIFF") else "big")
    if head.startswith(b"OggS"):
        return _pages(file, start, end)
    if head[4:8] == b"ftyp":
        return _boxes(file, start, end)
    end = _before_last_tags(file, end)
    return _flac(file, start + 4, end) if head.startswith(b"fLaC") else _rest(start, end)


def _before_last_tags(file: BinaryIO, end: int) -> int:
    """Where the ID3v1 and APE tags at the end of a file begin."""
    if end >= 128 and _read(file, end - 128, 3) == b"TAG":
        end -= 128
    if end >= 32 and (footer := _read(file, end - 32, 32)).startswith(b"APETAGEX"):
        size = int.from_bytes(footer[12:16], "little") + (32 if footer[23] & 0x80 else 0)
        end -= size if size < end else 0
    return end


def _flac(file: BinaryIO, start: int, end: int) -> Iterator[Span]:
    """The stream's description and its frames."""
    is_last = False
    while not is_last and len(header := _read(file, start, 4)) == 4:
        kind, after = header[0] & 0x7F, start + 4 + int.from_bytes(header[1:], "big")
        if after > end or header == bytes(4):
            break
        if kind == 0:
            yield start + 4, after
        start, is_last = after, header[0] >= 0x80
    yield from _rest(start, end)


def _chunks(
    file: BinaryIO, start: int, end: int, order: Literal["little", "big"]
) -> Iterator[Span]:
    """The chunks of a WAV or AIFF file that are not tags."""
    while len(header := _read(file, start, 8)) == 8 and all(32 <= c < 127 for c in header[:4]):
        size = int.from_bytes(header[4:], order)
        if header[:4] not in _TAG_CHUNKS:
            yield start, min(start + 8 + size, end)
        start += 8 + size + size % 2
    yield from _rest(start, end)


def _pages(file: BinaryIO, start: int, end: int) -> Iterator[Span]:
    """Each Ogg page's time and contents, but not its number, nor the pages of comments."""
    is_in_headers = True
    while (header := _read(file, start, 27 + 255)).startswith(b"OggS") and len(header) >= 27:
        body = start + 27 + header[26]
        after = min(body + sum(header[27 : 27 + header[26]]), end)
        is_first = header[5] & 2
        is_in_headers &= header[6:14] in (bytes(8), b"\xff" * 8)  # it has no time
        if is_first or not is_in_headers:
            yield start + 6, start + 14
            yield from _rest(body, after)
        start = after
    yield from _rest(start, end)


def _boxes(file: BinaryIO, start: int, end: int, depth: int = 0) -> Iterator[Span]:
    """An MP4's samples and their times. Its table of offsets changes when a tag grows."""
    while start + 8 <= end and depth < _DEEPEST_BOX:
        header = _read(file, start, 64)
        size, kind, body = int.from_bytes(header[:4], "big"), header[4:8], start + 8
        if size == 1:
            size, body = int.from_bytes(header[8:16], "big"), start + 16
        if not body <= start + size <= end:
            break
        if kind in _PARENT_BOXES:
            yield from _boxes(file, body + _PARENT_BOXES[kind], start + size, depth + 1)
        elif kind in _SOUND_BOXES or (kind == b"----" and b"iTunSMPB" in header):  # the delay
            yield body, start + size
        start += size
    yield from _rest(start, end)


def _rest(start: int, end: int) -> Iterator[Span]:
    if start < end:
        yield start, end


def _read(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)
