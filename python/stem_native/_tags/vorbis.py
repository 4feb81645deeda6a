"""FLAC and Ogg: Vorbis comments. mutagen writes them, and we read the bytes to check its work."""

import shutil
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

from .._errors import StemError
from . import serato
from .fields import UNSAFE, Change, Fields, mutagen
from .id3v2 import read_tag

_BPM, _GRID = "BPM", "SERATO_BEATGRID"
_PADDING, _COMMENTS, _LAST_BLOCK = 1, 4, 0x80  # FLAC's kinds of block
# How a stream's first packet starts, and the bytes before the comments in its second.
_OGG_CODECS = {b"\x01vorbis": 7, b"OpusHead": 8, b"\x7fFLAC": 4, b"Speex": 0, b"\x80theora": 7}
_OGG_CLASSES = ("OggVorbis", "OggOpus", "OggFLAC", "OggSpeex", "OggTheora")


def read_flac(path: Path) -> Fields:
    found = Fields()
    with path.open("rb") as file:
        read_tag(file)
        if file.read(4) != b"fLaC":
            raise StemError(UNSAFE)
        while header := file.read(4):
            kind, block = header[0] & ~_LAST_BLOCK, file.read(int.from_bytes(header[1:], "big"))
            if kind == _COMMENTS:
                _add_comments(block, found)
            elif kind != _PADDING:
                found.others[b"picture" if kind == 6 else b"metadata block", block] += 1
            if header[0] & _LAST_BLOCK:
                break
    return found


def read_ogg(path: Path) -> Fields:
    found = Fields()
    with path.open("rb") as file:
        for comments in _ogg_comments(file):
            _add_comments(comments, found)
    return found


def write_flac(original: Path, copy: Path, change: Change) -> None:
    shutil.copyfile(original, copy)
    _save(mutagen("flac").FLAC(copy), change)


def write_ogg(original: Path, copy: Path, change: Change) -> None:
    shutil.copyfile(original, copy)
    kinds = [getattr(mutagen(name.lower()), name) for name in _OGG_CLASSES]
    if (file := import_module("mutagen").File(copy, options=kinds)) is None:
        raise StemError("this kind of Ogg stream cannot be tagged")
    _save(file, change)


def _save(file: Any, change: Change) -> None:
    if change.bpm is not None:
        file[_BPM] = [change.bpm]
    if change.grid is not None:
        file[_GRID] = [serato.to_text(change.grid).decode()]
    file.save()


def _ogg_comments(file: BinaryIO) -> Iterator[bytes]:
    """The comments of each stream that starts the file."""
    page_class = mutagen("ogg").OggPage
    offsets: dict[int, int] = {}
    pages = defaultdict(list)
    while (page := page_class(file)).first or offsets:
        if page.first:
            for magic, offset in _OGG_CODECS.items():
                if page.packets[0].startswith(magic):
                    offsets[page.serial] = offset
        elif page.serial in offsets:
            pages[page.serial].append(page)
            if page.complete or len(page.packets) > 1:
                yield page_class.to_packets(pages[page.serial])[0][offsets.pop(page.serial) :]
                if not offsets:
                    return


def _add_comments(block: bytes, found: Fields) -> None:
    """A block has the encoder's name, a count, and that many "NAME=value". Sizes go first."""

    def number(position: int) -> int:
        if position + 4 > len(block):
            raise StemError(UNSAFE)
        return int.from_bytes(block[position : position + 4], "little")

    position = 8 + number(0)
    for _ in range(number(position - 4)):
        end = position + 4 + number(position)
        name, _, value = block[position + 4 : end].partition(b"=")
        if name.upper() == _BPM.encode():
            found.bpms.append(value.decode(errors="replace"))
        elif name.upper() == _GRID.encode():
            found.grids.append(serato.from_text(value))
        elif name or value:
            found.others[name, value] += 1
        position = end
