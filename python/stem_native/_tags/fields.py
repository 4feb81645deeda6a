"""What the kinds of file have in common."""

import shutil
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import import_extra

UNSAFE = "its header does not match its contents, so it cannot be tagged safely"
_COPY_BYTES = 1 << 20


@dataclass
class Fields:
    """A file's tags: every BPM, every Serato grid, and each other field as its name and bytes."""

    bpms: list[str] = field(default_factory=list)
    grids: list[bytes] = field(default_factory=list)
    others: Counter[tuple[bytes, bytes]] = field(default_factory=Counter)


class Change(NamedTuple):
    """What to write. A field that is None stays as it is."""

    bpm: str | None = None
    grid: bytes | None = None


class Splice(NamedTuple):
    """`data` in place of the bytes from `start` to `end`."""

    start: int
    end: int
    data: bytes


def copy_spliced(original: Path, copy: Path, splices: Iterable[Splice]) -> None:
    """Copy a file byte for byte, but for `splices`, which are in order."""
    with original.open("rb") as source, copy.open("wb") as out:
        for start, end, data in splices:
            for position in range(source.tell(), start, _COPY_BYTES):
                out.write(source.read(min(start - position, _COPY_BYTES)))
            out.write(data)
            source.seek(end)
        shutil.copyfileobj(source, out, _COPY_BYTES)


def mutagen(module: str) -> Any:
    return import_extra(f"mutagen.{module}", "tag")
