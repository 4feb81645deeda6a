"""The pages of an Ogg file."""

from typing import NamedTuple

MAGIC = b"OggS"
LONGEST_HEADER = 27 + 255
TIME = slice(6, 14)  # the granule position


class Page(NamedTuple):
    """Its `contents` and its `end` are counted from its start."""

    is_first: bool
    is_last: bool
    has_time: bool
    contents: int
    end: int


def page_of(header: bytes) -> Page | None:
    """The page that starts with these bytes, if one does."""
    if not header.startswith(MAGIC) or len(header) < 27:
        return None
    flags, contents = header[5], 27 + header[26]
    has_time = header[TIME] not in (bytes(8), b"\xff" * 8)
    end = contents + sum(header[27:contents])
    return Page(bool(flags & 2), bool(flags & 4), has_time, contents, end)
