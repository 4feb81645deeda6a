"""MP3: ID3v2 tags before the audio. Careless programs stack one upon another."""

from pathlib import Path
from typing import BinaryIO

from . import id3v1
from .fields import Change, Fields, Splice, copy_spliced
from .id3v2 import Tag, all_fields, apply_to_all, read_tag, upgraded

_LONGEST_GAP = 1 << 16  # of zeros that a tag's size leaves out


def read(path: Path) -> Fields:
    with path.open("rb") as file:
        return all_fields(list(map(upgraded, leading_tags(file)[0])))


def write(original: Path, copy: Path, change: Change) -> None:
    with original.open("rb") as file:
        tags, end = leading_tags(file)
        tags = list(map(upgraded, tags)) or [Tag(frames=id3v1.as_frames(file))]
    apply_to_all(tags, change)
    copy_spliced(original, copy, [Splice(0, end, b"".join(tag.to_bytes() for tag in tags))])


def leading_tags(file: BinaryIO) -> tuple[list[Tag], int]:
    """The tags, and where the last one ends."""
    tags, end = [], 0
    while tag := read_tag(file):
        tags.append(tag)
        end = file.tell()
        following = file.read(_LONGEST_GAP)
        file.seek(end + len(following) - len(following.lstrip(b"\0")))
    return tags, end
