"""An ID3v2 tag as a list of frames that are never parsed, so that each is written back as it was.

mutagen drops, merges or respells a frame that it finds odd.
"""

import re
import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from .._errors import StemError
from . import serato
from .fields import UNSAFE, Change, Fields, mutagen

_HEADER = re.compile(rb"ID3([\x02-\x04])[^\xff](.)([\x00-\x7f]{4})", re.DOTALL)
_HEADER_BYTES = 10
_UNSYNCHRONISED, _EXTENDED, _HAS_FOOTER = 0x80, 0x40, 0x10  # the header's flags
_FRAME_UNSYNCHRONISED = 0x02  # in version 2.4
_FRAME_NAME = re.compile(rb"[A-Z][A-Z0-9]{3}")
_BPM_NAMES, _OBJECT_NAMES = (b"TBPM", b"TBP", b"TBP\0"), (b"GEOB", b"GEO")
_ENCODINGS = {1: "utf-16", 2: "utf-16-be", 3: "utf-8"}
_LONGEST_CONTENTS = 1 << 20  # of a compressed frame, as far as we look


class Frame(NamedTuple):
    name: bytes
    body: bytes
    flags: int = 0


@dataclass
class Tag:
    """`version` is 2, 3 or 4. `rest` follows the frames: padding, or what could not be parsed."""

    version: int = 3
    frames: list[Frame] = field(default_factory=list)
    rest: bytes = bytes(256)
    is_unsynchronised: bool = False  # only in version 2.4, where it is so frame by frame

    def apply(self, change: Change) -> None:
        """Put the changed fields first, in place of any that the tag has."""
        if change.grid is not None:
            self.frames = [frame for frame in self.frames if self._grid(frame) is None]
            self._prepend(b"GEOB", serato.to_object(change.grid))
        if change.bpm is not None:
            self.frames = [frame for frame in self.frames if frame.name not in _BPM_NAMES]
            self._prepend(b"TBPM", b"\0" + change.bpm.encode())

    def fields(self) -> Fields:
        found = Fields()
        for frame in self.frames:
            if frame.name in _BPM_NAMES:
                found.bpms.append(_values(self._contents(frame))[0])
            elif (grid := self._grid(frame)) is not None:
                found.grids.append(grid)
            else:
                found.others[frame.name, frame.body] += 1
        if self.rest.strip(b"\0"):
            found.others[b"ID3", self.rest] += 1
        return found

    def text(self, *names: bytes) -> str:
        """The values of the first text frame that has one of `names`."""
        frame = next((frame for frame in self.frames if frame.name in names), None)
        return ", ".join(filter(None, _values(self._contents(frame)))) if frame else ""

    def to_bytes(self) -> bytes:
        """With no footer and no extended header, which only describe the old bytes."""
        body = b"".join(map(self._frame_bytes, self.frames)) + self.rest
        flags = _UNSYNCHRONISED if self.is_unsynchronised else 0
        return b"ID3" + bytes([self.version, 0, flags]) + _to_syncsafe(len(body)) + body

    def _prepend(self, name: bytes, body: bytes) -> None:
        if self.is_unsynchronised:
            frame = Frame(name, body.replace(b"\xff", b"\xff\0"), _FRAME_UNSYNCHRONISED)
        else:
            frame = Frame(name[:3] if self.version == 2 else name, body)
        self.frames.insert(0, frame)

    def _frame_bytes(self, frame: Frame) -> bytes:
        size = len(frame.body)
        if self.version == 2:
            return frame.name + size.to_bytes(3, "big") + frame.body
        size_bytes = _to_syncsafe(size) if self.version == 4 else size.to_bytes(4, "big")
        return frame.name + size_bytes + frame.flags.to_bytes(2, "big") + frame.body

    def _grid(self, frame: Frame) -> bytes | None:
        return serato.from_object(self._contents(frame)) if frame.name in _OBJECT_NAMES else None

    def _contents(self, frame: Frame) -> bytes:
        """A frame's body, less the group, the length and the packing that its flags announce."""
        body, flags = frame.body, frame.flags
        if self.version == 4:
            if self.is_unsynchronised or flags & _FRAME_UNSYNCHRONISED:
                body = body.replace(b"\xff\0", b"\xff")
            is_grouped, has_length, is_compressed = flags & 0x40, flags & 0x01, flags & 0x08
        else:
            is_grouped, has_length, is_compressed = flags & 0x20, flags & 0x80, flags & 0x80
        body = body[bool(is_grouped) + 4 * bool(has_length) :]
        if not is_compressed:
            return body
        try:
            return zlib.decompressobj().decompress(body, _LONGEST_CONTENTS)
        except zlib.error:
            return b""


def read_tag(file: BinaryIO) -> Tag | None:
    """The tag at the file's position, which moves past it. With no tag there, it stays."""
    start = file.tell()
    if not (header := _HEADER.match(file.read(_HEADER_BYTES))):
        file.seek(start)
        return None
    version, flags, size = header[1][0], header[2][0], _from_syncsafe(header[3])
    if len(body := file.read(size)) < size or (version == 2 and flags & _EXTENDED):
        raise StemError(UNSAFE)  # in 2.2, that flag is for a compression that was never defined
    if not (version == 4 and flags & _HAS_FOOTER and file.read(_HEADER_BYTES).startswith(b"3DI")):
        file.seek(start + _HEADER_BYTES + size)

    if flags & _UNSYNCHRONISED and version < 4:
        body = body.replace(b"\xff\0", b"\xff")
    if flags & _EXTENDED and not _FRAME_NAME.match(body):  # some writers set the flag in vain
        length = _from_syncsafe(body[:4]) if version == 4 else 4 + int.from_bytes(body[:4], "big")
        if not 6 <= length <= len(body):
            raise StemError(UNSAFE)
        body = body[length:]

    frames, rest = _split(body, version, is_syncsafe=version == 4)
    if version == 4:  # iTunes once wrote 2.3's plain sizes here
        readings = (frames, rest), _split(body, version, is_syncsafe=False)
        frames, rest = max(readings, key=lambda reading: _soundness(*reading))
    return Tag(version, frames, rest, version == 4 and bool(flags & _UNSYNCHRONISED))


def all_fields(tags: list[Tag]) -> Fields:
    each = [tag.fields() for tag in tags]
    return Fields(
        [bpm for fields in each for bpm in fields.bpms],
        [grid for fields in each for grid in fields.grids],
        sum((fields.others for fields in each), Counter()),
    )


def apply_to_all(tags: list[Tag], change: Change) -> None:
    """Change the first of a file's tags, and any later one that would contradict it."""
    tags[0].apply(change)
    for tag in tags[1:]:
        held = tag.fields()
        tag.apply(Change(change.bpm if held.bpms else None, change.grid if held.grids else None))


def _split(body: bytes, version: int, *, is_syncsafe: bool) -> tuple[list[Frame], bytes]:
    """The frames, and what follows them."""
    width, header_bytes = (3, 6) if version == 2 else (4, 10)
    frames, position = [], 0
    while len(header := body[position : position + header_bytes]) == header_bytes and header[0]:
        name, size, flags = header[:width], header[width : 2 * width], header[2 * width :]
        start = position + header_bytes
        end = start + (_from_syncsafe(size) if is_syncsafe else int.from_bytes(size, "big"))
        if end > len(body) or (is_syncsafe and not size.isascii()):
            break
        frames.append(Frame(name, body[start:end], int.from_bytes(flags, "big")))
        position = end
    return frames, body[position:]


def _soundness(frames: list[Frame], rest: bytes) -> tuple[int, bool]:
    return sum(bool(_FRAME_NAME.match(frame.name)) for frame in frames), not rest.strip(b"\0")


def upgraded(tag: Tag) -> Tag:
    """A 2.2 tag as 2.3, which more programs read, unless it holds something that 2.3 lacks."""
    if tag.version > 2:
        return tag
    kinds = mutagen("id3").Frames_2_2  # each derives from its later self
    names = {old.encode(): kind.__base__.__name__.encode() for old, kind in kinds.items()}
    frames = []
    for old, body, _ in tag.frames:
        if not _FRAME_NAME.fullmatch(name := names.get(old, b"")) or name == b"LINK":
            return tag
        if name == b"APIC":  # three letters for the format became a MIME type
            format = body[1:4].lower().replace(b"jpg", b"jpeg").strip(b"\0 ")
            mime = format if format == b"-->" else b"image/" + format  # the arrow is for a link
            body = body[:1] + mime + b"\0" + body[4:]
        frames.append(Frame(name, body))
    return tag if tag.rest.strip(b"\0") else Tag(3, frames, tag.rest)


def _values(contents: bytes) -> list[str]:
    encoding = _ENCODINGS.get(contents[0], "latin-1") if contents else "latin-1"
    return contents[1:].decode(encoding, "ignore").replace("\ufeff", "").split("\0")


def _from_syncsafe(data: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(reversed(data)))


def _to_syncsafe(number: int) -> bytes:
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))
