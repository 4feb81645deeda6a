"""MP4: the items of the `ilst` atom.

mutagen makes the room, which means moving the audio and mending its index. We write the items,
since mutagen would turn a numbered genre into text, merge repeated items and retype others.
"""

import os
import shutil
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .._errors import StemError
from . import serato
from .fields import UNSAFE, Change, Fields, mutagen

_TEXT, _INTEGER = 1, 21  # the types of an item's data
_GRID_NAMES = {b"mean": b"com.serato.dj", b"name": b"beatgrid"}
_FLAGS = bytes(4)  # which some atoms have before their contents

Item = tuple[bytes, bytes]  # an atom's name and contents


class _Atom(NamedTuple):
    name: bytes
    start: int
    contents: int
    end: int


def read(path: Path) -> Fields:
    found = Fields()
    for name, contents in _items(path):
        if name == b"tmpo":
            value = _value(contents)
            is_text = contents[8:12] == _TEXT.to_bytes(4, "big")
            found.bpms.append(
                value.decode("latin-1") if is_text else str(int.from_bytes(value[:8], "big"))
            )
        elif _is_grid(name, contents):
            found.grids.append(serato.from_text(_value(contents)))
        else:
            found.others[name, contents] += 1
    return found


def write(original: Path, copy: Path, change: Change) -> None:
    items = _items(original)
    if change.bpm is not None:
        items = [item for item in items if item[0] != b"tmpo"]
        items.append((b"tmpo", _data(_INTEGER, int(change.bpm).to_bytes(2, "big"))))
    if change.grid is not None:
        items = [item for item in items if not _is_grid(*item)]
        names = b"".join(_atom(name, _FLAGS + text) for name, text in _GRID_NAMES.items())
        items.append((b"----", names + _data(_TEXT, serato.to_text(change.grid))))
    ilst = _atom(b"ilst", b"".join(_atom(*item) for item in items))

    shutil.copyfile(original, copy)
    emptied = mutagen("mp4").MP4(copy)
    if emptied.tags is None:
        emptied.add_tags()
    emptied.tags.clear()
    emptied.save(padding=lambda room: max(room.padding, len(ilst)))
    with copy.open("rb+") as file:
        atoms = _in_meta(file)
        index = [atom.name for atom in atoms].index(b"ilst")
        start, end = atoms[index].start, atoms[index + 1].end  # the padding follows it
        file.seek(start)
        file.write(ilst + _atom(b"free", bytes(end - start - len(ilst) - 8)))


def _items(path: Path) -> list[Item]:
    with path.open("rb") as file:
        for atom in _in_meta(file):
            if atom.name == b"ilst":
                file.seek(atom.contents)
                return _split(file.read(atom.end - atom.contents))
    return []


def _in_meta(file: BinaryIO) -> list[_Atom]:
    start, end = 0, file.seek(0, os.SEEK_END)
    for name in (b"moov", b"udta", b"meta"):
        if not (atom := next((a for a in _atoms(file, start, end) if a.name == name), None)):
            return []
        start, end = atom.contents, atom.end
    return list(_atoms(file, start + len(_FLAGS), end))


def _atoms(file: BinaryIO, start: int, end: int) -> Iterator[_Atom]:
    while start + 8 <= end:
        file.seek(start)
        header = file.read(16)
        size, contents = int.from_bytes(header[:4], "big") or end - start, start + 8
        if size == 1:
            size, contents = int.from_bytes(header[8:], "big"), start + 16
        if not contents <= start + size <= end:
            raise StemError(UNSAFE)
        yield _Atom(header[4:8], start, contents, start + size)
        start += size


def _split(data: bytes) -> list[Item]:
    return [(a.name, data[a.contents : a.end]) for a in _atoms(BytesIO(data), 0, len(data))]


def _is_grid(name: bytes, contents: bytes) -> bool:
    return name == b"----" and all(_atom(n, _FLAGS + t) in contents for n, t in _GRID_NAMES.items())


def _value(contents: bytes) -> bytes:
    """An item's data, less its type and locale."""
    return dict(_split(contents)).get(b"data", b"")[8:]


def _data(type: int, value: bytes) -> bytes:
    return _atom(b"data", type.to_bytes(4, "big") + _FLAGS + value)


def _atom(name: bytes, contents: bytes) -> bytes:
    return (8 + len(contents)).to_bytes(4, "big") + name + contents
