"""The ID3v1 tag at the end of an MP3, which many players ignore once the file has an ID3v2 tag."""

import os
import re
from typing import BinaryIO

from .._errors import StemError
from .fields import mutagen
from .id3v2 import Frame
from .legacy import legacy_text

_TAG = re.compile(rb"TAG(?!EX)(.{30})(.{30})(.{30})(.{4})(.{30})(.)", re.DOTALL)  # not APETAGEX
_TAG_BYTES = 128
_NAMES = (b"TIT2", b"TPE1", b"TALB", b"TYER", b"COMM")


def read_texts(file: BinaryIO) -> dict[bytes, str] | None:
    """The fields by their ID3v2 names, with the genre as a number. None if they are illegible."""
    file.seek(max(file.seek(0, os.SEEK_END) - _TAG_BYTES, 0))
    if not (tag := _TAG.fullmatch(file.read())):
        return {}
    *raw, genre = tag.groups()
    if (text := legacy_text(b"\0".join(field.partition(b"\0")[0] for field in raw))) is None:
        return None
    texts = dict(zip(_NAMES, map(str.strip, text.split("\0")), strict=True))
    if (comment := raw[-1])[-1] and not comment[-2]:  # version 1.1 keeps the track's number here
        texts[b"TRCK"] = str(comment[-1])
    return texts | {b"TCON": str(genre[0])}


def as_frames(file: BinaryIO) -> list[Frame]:
    """The tag's fields as ID3v2.3 frames, so that a new tag does not hide them."""
    if (texts := read_texts(file)) is None:
        raise StemError(
            "its ID3v1 tag is in an unknown character set, and a new tag would hide or garble it;"
            " convert it to ID3v2 with a tag editor first"
        )
    if texts:
        genres = dict(enumerate(mutagen("id3").TCON.GENRES))
        texts[b"TCON"] = genres.get(int(texts[b"TCON"]), "")
    return [_frame(name, text) for name, text in texts.items() if text]


def _frame(name: bytes, text: str) -> Frame:
    code, encoding = (b"\0", "ascii") if text.isascii() else (b"\1", "utf-16")
    language_and_title = b"eng" + "\0".encode(encoding) if name == b"COMM" else b""
    return Frame(name, code + language_and_title + text.encode(encoding))
