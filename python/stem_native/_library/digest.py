"""Recognising a recording after it is moved or tagged, by a hash of everything except its tags.

The stored bytes are hashed, so a digest costs no decoding and is the same whichever FFmpeg is
installed. What is not understood is hashed too: the worst that it can cause is a second analysis.
"""

import hashlib
import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

from .._formats import ape, flac, id3, mp4, ogg, read_at, riff

Span = tuple[int, int]  # where some bytes start and end

_BLOCK_BYTES = 1 << 18
_TAG_CHUNKS = {b"id3 ", b"ID3 ", b"LIST", b"JUNK", b"NAME", b"AUTH", b"ANNO", b"COMT", b"(c) "}
# MP4 boxes on the way to the sound and its timing.
_PARENT_BOXES = set(b"moov trak edts mdia minf stbl udta meta ilst".split())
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
                    hashed.update(read_at(file, position, min(_BLOCK_BYTES, end - position)))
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
    start, end = id3.audio_start(file), file.seek(0, os.SEEK_END)
    head = read_at(file, start, 8)
    if head.startswith((b"RIFF", b"FORM")):
        return _chunks(file, start + riff.FORM_BYTES, end, riff.ORDERS[head[:4]])
    if head.startswith(ogg.MAGIC):
        return _pages(file, start, end)
    if head[4:] == b"ftyp":
        return _boxes(file, start, end)
    if head.startswith(flac.MAGIC):
        return _flac(file, start + len(flac.MAGIC), ape.audio_end(file))
    return _rest(start, ape.audio_end(file))


def _flac(file: BinaryIO, start: int, end: int) -> Iterator[Span]:
    """The stream's description and its frames."""
    for block in flac.blocks(file, start, end):
        if block.kind == flac.STREAM_INFO:
            yield block.contents, block.end
        start = block.end
    yield from _rest(start, end)


def _chunks(file: BinaryIO, start: int, end: int, order: riff.Order) -> Iterator[Span]:
    """The chunks of a WAV or AIFF file that are not tags."""
    for chunk in takewhile(riff.Chunk.is_named, riff.chunks(file, start, order)):
        if chunk.name not in _TAG_CHUNKS:
            yield chunk.start, min(chunk.contents + chunk.size, end)
        start = chunk.end
    yield from _rest(start, end)


def _pages(file: BinaryIO, start: int, end: int) -> Iterator[Span]:
    """Each Ogg page's time and contents, but not its number, nor the pages of comments."""
    is_in_headers = True
    while page := ogg.page_of(read_at(file, start, ogg.LONGEST_HEADER)):
        after = min(start + page.end, end)
        is_in_headers &= not page.has_time
        if page.is_first or not is_in_headers:
            yield start + ogg.TIME.start, start + ogg.TIME.stop
            yield from _rest(start + page.contents, after)
        start = after
    yield from _rest(start, end)


def _boxes(file: BinaryIO, start: int, end: int, depth: int = 0) -> Iterator[Span]:
    """An MP4's samples and their times. Its table of offsets changes when a tag grows."""
    for box in mp4.boxes(file, start, end) if depth < _DEEPEST_BOX else ():
        holds_delay = box.name == b"----" and b"iTunSMPB" in read_at(file, box.start, 64)
        if box.name in _PARENT_BOXES:
            yield from _boxes(file, *box.children, depth + 1)
        elif box.name in _SOUND_BOXES or holds_delay:
            yield box.contents, box.end
        start = box.end
    yield from _rest(start, end)


def _rest(start: int, end: int) -> Iterator[Span]:
    if start < end:
        yield start, end
