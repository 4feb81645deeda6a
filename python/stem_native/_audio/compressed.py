"""Compressed audio and video through FFmpeg."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, groupby
from pathlib import Path

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer

from .._errors import StemError
from .containers import Pipe, container_name, open_container
from .stream import BLOCK_SAMPLES, CUT_SHORT, Audio, Samples, check_length

# Containers whose length is written down, where the others' is estimated from the bit rate.
_STATED_LENGTH = {"aiff", "ape", "caf", "flac", "matroska", "mov", "tta", "wv"}
# The samples that an encoder puts before the music, for streams with no header to give them.
_USUAL_DELAY = {"mp3": 1105, "aac": 1024}
_TAGS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN")
_MAX_OGG_PAGE = 65_307


@contextmanager
def open_compressed(
    source: str | Pipe, *, ignore_length: bool = False, block_samples: int = BLOCK_SAMPLES
) -> Iterator[Audio]:
    """Open a file or a pipe. `ignore_length` reads a WAV to its end, whatever its header says."""
    with open_container(source, ignore_length=ignore_length) as container:
        path = source if isinstance(source, str) else None
        yield _Decoder(container, path, block_samples).audio()


class _Decoder:
    """One pass over a container's main audio stream."""

    def __init__(self, container: InputContainer, path: str | None, block_samples: int) -> None:
        stream = container.streams.best("audio") or next(iter(container.streams.audio), None)
        if not isinstance(stream, AudioStream):
            raise StemError("the file has no audio track")
        if stream.codec_context is None:
            raise StemError("there is no decoder for the file's audio track")
        self._container, self._stream, self._path = container, stream, path
        self._format = container_name(container)
        self._block_frames = block_samples // max(stream.channels, 1)
        self._warnings: list[str] = []
        self._lost_packets = 0
        self._ends_badly = False

    def audio(self) -> Audio:
        check_length(self._stated_seconds())
        frames = self._frames()
        if (first := next(frames, None)) is None:
            raise StemError("the file holds no audio that can be decoded")
        # Until a frame is decoded, a container's word on the rate and the channels can be wrong.
        rate, layout = first.sample_rate, first.layout
        joined = _joined(chain(self._lead_in(first), [first], frames), self._block_frames)
        blocks = self._blocks(_converted(joined, rate, layout), rate)
        return Audio(rate, layout.nb_channels, blocks, warnings=self._warnings)

    def _frames(self) -> Iterator[av.AudioFrame]:
        """Every frame, with silence for a damaged packet so that later beats keep their times."""
        decode = self._stream.codec_context.decode
        last, lost = None, 0
        try:
            for packet in self._container.demux(self._stream):
                try:
                    frames = decode(packet)
                except av.FFmpegError:
                    # Where two MP3s are joined, the tags between them arrive as a packet.
                    lost += last is not None and not any(tag in bytes(packet) for tag in _TAGS)
                    continue
                if frames and packet.size:  # an empty packet only flushes the decoder
                    if lost and last is not None:
                        self._lost_packets += lost
                        yield from (_silence(last, last.samples) for _ in range(lost))
                    last, lost = frames[-1], 0
                yield from frames
        except av.FFmpegError:
            self._warnings.append("the file could not be read to its end; the rest was left out")
        self._ends_badly = lost > 0

    def _lead_in(self, first: av.AudioFrame) -> Iterator[av.AudioFrame]:
        """Silence for as long as a video runs before its sound starts."""
        if self._container.streams.video and first.time is not None:
            seconds = first.time - max(self._container.start_time or 0, 0) / av.time_base
            if 0.01 < seconds < 3600 and self._format != "asf":  # ASF's times are not exact
                whole, part = divmod(round(seconds * first.sample_rate), first.samples)
                sizes = [first.samples] * whole + [part]
                yield from (_silence(first, size) for size in sizes if size)

    def _blocks(self, blocks: Iterator[Samples], rate: int) -> Iterator[Samples]:
        delay = 0 if self._stream.start_time else _USUAL_DELAY.get(self._format, 0)
        position = 0
        for block in blocks:
            yield block[:, max(delay - position, 0) :]
            position += block.shape[1]
        if self._lost_packets:
            self._warnings.append(f"the file is damaged: {self._lost_packets} packet(s) are lost")
        if self._is_cut_short(position / rate):
            self._warnings.append(CUT_SHORT)

    def _stated_seconds(self) -> float:
        """The length that the header gives, or 0."""
        if self._stream.duration and self._stream.time_base:
            return float(self._stream.duration * self._stream.time_base)
        if len(self._container.streams) == len(self._container.streams.audio):
            return (self._container.duration or 0) / av.time_base
        # Matroska gives a track's own length as a tag.
        hours, _, rest = self._stream.metadata.get("DURATION", "").partition(":")
        minutes, _, seconds = rest.partition(":")
        try:
            return 3600 * int(hours) + 60 * int(minutes) + float(seconds)
        except ValueError:
            return 0

    def _is_cut_short(self, seconds: float) -> bool:
        missing = self._stated_seconds() - seconds > 0.5
        if self._format in _STATED_LENGTH:
            return missing or self._ends_badly
        if self._format == "mp3":
            # A length that is only an estimate never needs more bytes than the file has.
            needed = self._stated_seconds() * (self._stream.bit_rate or 0) / 8
            return missing and 0 < (self._container.size or 0) < needed
        if self._format == "ogg" and self._path is not None:
            return not _has_last_ogg_page(self._path)
        return self._ends_badly


def _joined(frames: Iterator[av.AudioFrame], length: int) -> Iterator[av.AudioFrame]:
    """Short frames joined into long ones, so that little is done in Python for each."""
    fifo = av.AudioFifo()
    for frame in frames:
        frame.pts = None  # or the FIFO insists on unbroken times
        try:
            fifo.write(frame)
        except ValueError:  # the format has changed, as it can where files are joined
            if held := fifo.read():
                yield held
            fifo = av.AudioFifo()
            fifo.write(frame)
        if fifo.samples >= length and (held := fifo.read()):
            yield held
    if held := fifo.read():
        yield held


def _converted(
    frames: Iterator[av.AudioFrame], rate: int, layout: av.AudioLayout
) -> Iterator[Samples]:
    """Frames of any format as float32 arrays of one rate and layout."""
    channels = layout.nb_channels
    planar = channels < 8  # some releases of PyAV miscount eight planes or more
    for _, run in groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
        resampler = av.AudioResampler("fltp" if planar else "flt", layout, rate)
        for frame in chain(run, [None]):
            if frame is not None:
                frame.pts = None
            for converted in resampler.resample(frame):
                samples = np.asarray(converted.to_ndarray(), np.float32)
                yield samples if planar else samples.reshape(-1, channels).T


def _silence(like: av.AudioFrame, length: int) -> av.AudioFrame:
    frame = av.AudioFrame("flt", like.layout.name, length)
    frame.planes[0].update(bytes(frame.planes[0].buffer_size))
    frame.sample_rate = like.sample_rate
    return frame


def _has_last_ogg_page(path: str) -> bool:
    """Whether the file ends with a whole page that is flagged as the end of its stream."""
    with Path(path).open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _MAX_OGG_PAGE, 0))
        tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27:
        return False
    segments = page[27 : 27 + page[26]]
    return bool(page[5] & 4) and len(page) >= 27 + page[26] + sum(segments)
