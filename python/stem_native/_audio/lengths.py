"""How long a compressed file says that it is, and whether all of it is there."""

import av
from av.audio.stream import AudioStream
from av.container import InputContainer

from .._formats import ogg
from .containers import container_name, has_video
from .inputs import Input, Part
from .mp3_header import first_header
from .packets import TAG_STARTS, Packets
from .stream import is_made_up

# Containers whose length is written down, where the others' is estimated from the bit rate.
STATED_LENGTH = {"aiff", "ape", "caf", "flac", "matroska", "mov", "tta", "wv"}
_SLACK_SECONDS = 0.5
_EDGE_BYTES = 65_307  # the longest Ogg page
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")


def stated_seconds(container: InputContainer, stream: AudioStream) -> float:
    """The length that the header gives, or 0."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    # Matroska gives the time at which it ends, and it need not start at 0.
    start = max(container.start_time or 0, 0) if container_name(container) == "matroska" else 0
    return max(_stated_end(container, stream) - start / av.time_base, 0)


def _stated_end(container: InputContainer, stream: AudioStream) -> float:
    streams = container.streams
    if not (has_video(container) or streams.subtitles or streams.data):
        return (container.duration or 0) / av.time_base
    # Matroska gives a track's own end as a tag.
    hours, _, rest = stream.metadata.get("DURATION", "").partition(":")
    minutes, _, seconds = rest.partition(":")
    try:
        return 3600 * int(hours) + 60 * int(minutes) + float(seconds)
    except ValueError:
        return 0


def mp3_frames(source: Part) -> int | None:
    """The frames that an MP3's header counts, if it has one and the file is the size it gives."""
    header = first_header(source)
    if (size := header.size) is None:
        return None
    is_whole = size == source.size or source.peek(16, size).startswith(TAG_STARTS)
    return header.frames if is_whole else None


def is_cut_short(
    container: InputContainer, stream: AudioStream, source: Input, seconds: float, packets: Packets
) -> bool:
    """Whether there should be more than the `seconds` that were decoded from `packets`."""
    kind, stated = container_name(container), stated_seconds(container, stream)
    is_missing = stated - seconds > _SLACK_SECONDS
    if packets.ends_badly or (is_missing and kind in STATED_LENGTH):
        return True
    if not isinstance(source, Part) or kind in STATED_LENGTH:
        return False

    size, offset = source.size, packets.opening.pos or 0
    head, tail = source.peek(_EDGE_BYTES), source.peek(_EDGE_BYTES, max(size - _EDGE_BYTES, 0))
    # An unfinished download often ends in zeros.
    if (is_missing or not stated) and not any(tail[-4096:]):
        return True
    if kind == "mp3":
        # A length that is only an estimate never needs more bytes than the file has.
        needed = (stated - _SLACK_SECONDS) * (stream.codec_context.bit_rate or 0) / 8
        return is_missing and size - offset < needed
    if kind == "avi":
        promised = int.from_bytes(head[4:8], "little")
        return size < promised and not is_made_up(promised)
    if kind == "asf":
        properties = head.partition(_ASF_FILE_PROPERTIES)[2]
        is_finished = properties[72:73] in (b"\0", b"\2")  # a broadcast's size means nothing
        return is_finished and size < int.from_bytes(properties[24:32], "little")
    return kind == "ogg" and not _ends_ogg_stream(tail)


def _ends_ogg_stream(tail: bytes) -> bool:
    """Whether `tail` ends with a whole page that is flagged as the last of its stream."""
    last = tail[tail.rfind(ogg.MAGIC + b"\0") :]
    page = ogg.page_of(last)
    return page is not None and page.is_last and len(last) >= page.end
