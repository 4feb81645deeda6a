"""How long a compressed file says that it is, and whether all of it is there."""

import os
from pathlib import Path

import av
from av.audio.stream import AudioStream
from av.container import InputContainer

from .containers import container_name

# Containers whose length is written down, where the others' is estimated from the bit rate.
_STATED_LENGTH = {"aiff", "ape", "caf", "flac", "matroska", "mov", "tta", "wv"}
_SLACK_SECONDS = 0.5
_EDGE_BYTES = 65_307  # the longest Ogg page
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")


def stated_seconds(container: InputContainer, stream: AudioStream) -> float:
    """The length that the header gives, or 0."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if len(container.streams) == len(container.streams.audio):
        return (container.duration or 0) / av.time_base
    # Matroska gives a track's own length as a tag.
    hours, _, rest = stream.metadata.get("DURATION", "").partition(":")
    minutes, _, seconds = rest.partition(":")
    try:
        return 3600 * int(hours) + 60 * int(minutes) + float(seconds)
    except ValueError:
        return 0


def is_cut_short(
    container: InputContainer, stream: AudioStream, path: str | None, seconds: float, offset: int
) -> bool:
    """Whether there should be more than the `seconds` that were decoded from byte `offset` on."""
    kind, stated = container_name(container), stated_seconds(container, stream)
    is_missing = stated - seconds > _SLACK_SECONDS
    if path is None or kind in _STATED_LENGTH:
        return is_missing and kind in _STATED_LENGTH

    with Path(path).open("rb") as file:
        head, size = file.read(_EDGE_BYTES), file.seek(0, os.SEEK_END)
        file.seek(max(size - _EDGE_BYTES, 0))
        tail = file.read()
    if is_missing and not any(tail[-4096:]):  # a download that never filled the room it took
        return True
    if kind == "mp3":
        # A length that is only an estimate never needs more bytes than the file has.
        needed = (stated - _SLACK_SECONDS) * (stream.bit_rate or 0) / 8
        return is_missing and size - offset < needed
    if kind == "asf":
        properties = head.partition(_ASF_FILE_PROPERTIES)[2]
        is_finished = properties[72:73] in (b"\0", b"\2")  # a broadcast's size means nothing
        return is_finished and size < int.from_bytes(properties[24:32], "little")
    return kind == "ogg" and not _ends_ogg_stream(tail)


def _ends_ogg_stream(tail: bytes) -> bool:
    """Whether `tail` ends with a whole page that is flagged as the last of its stream."""
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27:
        return False
    segments = page[27 : 27 + page[26]]
    return bool(page[5] & 4) and len(page) >= 27 + page[26] + sum(segments)
