"""WAV and AIFF: an ID3v2 tag in a chunk of its own."""

import io
import os
import re
from pathlib import Path
from typing import Literal, NamedTuple

from .._errors import StemError
from .fields import UNSAFE, Change, Fields, Splice, copy_spliced
from .id3v2 import Tag, all_fields, apply_to_all, read_tag, upgraded

_FORMS: dict[bytes, tuple[Literal["little", "big"], bytes]] = {
    b"RIFF": ("little", b"id3 "),
    b"FORM": ("big", b"ID3 "),
}
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_LARGEST = 0xFFFF_FFFF


class _Chunk(NamedTuple):
    name: bytes
    start: int
    end: int
    tag: Tag


class _Layout(NamedTuple):
    order: Literal["little", "big"]
    tagged: list[_Chunk]  # or an empty chunk at the end, where a tag would go
    end: int


def read(path: Path) -> Fields:
    return all_fields([chunk.tag for chunk in _layout(path).tagged])


def write(original: Path, copy: Path, change: Change) -> None:
    order, chunks, end = _layout(original)
    apply_to_all([chunk.tag for chunk in chunks], change)
    splices = []
    for name, start, stop, tag in chunks:
        data = tag.to_bytes()
        # Chunks start on even bytes, and the last one may have been left without its padding.
        chunk = bytes(start % 2) + name + len(data).to_bytes(4, order) + data + bytes(len(data) % 2)
        splices.append(Splice(start, stop, chunk))
    size = end - 8 + sum(len(splice.data) - (splice.end - splice.start) for splice in splices)
    if size > _LARGEST:
        raise StemError("a tag would make it too large for its format")
    copy_spliced(original, copy, [Splice(4, 8, size.to_bytes(4, order)), *splices])


def _layout(path: Path) -> _Layout:
    with path.open("rb") as file:
        head, length = file.read(8), file.seek(0, os.SEEK_END)
        if head[:4] not in _FORMS:
            raise StemError(UNSAFE)
        order, usual_name = _FORMS[head[:4]]
        tagged, position = [], file.seek(12)
        while _CHUNK_NAME.match(header := file.read(8)):
            name, size = header[:4], int.from_bytes(header[4:], order)
            if position + 8 + size > length:
                break
            end = min(position + 8 + size + size % 2, length)
            if name.lower() == b"id3 ":
                data = file.read(size)
                if not (tag := read_tag(io.BytesIO(data))) and any(data):
                    raise StemError("its ID3 chunk holds something else, which would be lost")
                tagged.append(_Chunk(name, position, end, upgraded(tag or Tag())))
            position = file.seek(end)
    if position + 8 <= min(8 + int.from_bytes(head[4:], order), length):
        raise StemError(UNSAFE)  # the chunks stop early, so no reader would get to a new one
    return _Layout(order, tagged or [_Chunk(usual_name, position, position, Tag())], position)
