"""Compressed audio and video through FFmpeg."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, groupby
from typing import Any, TypeAlias

import av
from av.audio.stream import AudioStream
from av.container import InputContainer

from .._errors import StemError
from . import id3
from .arrays import to_float32
from .containers import Pipe, container_name, open_container
from .lengths import is_cut_short, stated_seconds
from .stream import BLOCK_SAMPLES, CUT_SHORT, Audio, Samples, check_length

Packet: TypeAlias = "av.Packet[Any]"

# The samples that an encoder puts before the music, by codec, for files that do not give them.
_USUAL_DELAY = {"mp3": 1105, "mp3float": 1105, "mp2": 481, "aac": 1024, "ac3": 256}
# Containers that pass over a damaged stretch without a word, but whose times then show the gap.
_TIMED = {"flac", "matroska", "ogg"}
_SHORTEST_GAP, _LONGEST_GAP = 0.25, 60  # seconds; a longer jump is a new clock
_TAGS = (b"TAG", b"APETAGEX", b"LYRICSBEGIN")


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
        self._is_damaged = self._ends_badly = False

    def audio(self) -> Audio:
        check_length(stated_seconds(self._container, self._stream))
        packets = self._container.demux(self._stream)
        opening = next(packets)  # there is always one, if only to flush the decoder
        frames = self._frames(chain([opening], packets))
        if (first := next(frames, None)) is None:
            raise StemError("the file holds no audio that can be decoded")
        # Until a frame is decoded, a container's word on the rate and the channels can be wrong.
        rate, layout = first.sample_rate, first.layout
        frames = chain(self._lead_in(first), [first], frames)
        blocks = self._blocks(_converted(frames, rate, layout, self._block_frames), rate, opening)
        return Audio(rate, layout.nb_channels, blocks, warnings=self._warnings)

    def _frames(self, packets: Iterator[Packet]) -> Iterator[av.AudioFrame]:
        """Every frame, with silence for what is lost so that later beats keep their times."""
        decode = self._stream.codec_context.decode
        tick = float(self._stream.time_base or 0) if self._format in _TIMED else 0
        last: list[av.AudioFrame] = []
        last_time, lost = None, 0
        try:
            for packet in _without_tags(packets) if self._format == "mp3" else packets:
                try:
                    frames = decode(packet)
                except av.FFmpegError:
                    lost += bool(last)
                    continue
                if frames and packet.size:  # an empty packet only flushes the decoder
                    time = packet.pts
                    step = 0 if time is None or last_time is None else (time - last_time) * tick
                    if lost or step > _SHORTEST_GAP:
                        yield from self._fill(last, lost, step)
                    last, last_time, lost = frames, time, 0
                yield from frames
        except av.FFmpegError:
            self._ends_badly = True
        self._ends_badly |= lost > 0

    def _fill(self, last: list[av.AudioFrame], lost: int, step: float) -> Iterator[av.AudioFrame]:
        """Silence between the frames `last` and a packet that starts `step` seconds after them."""
        length = sum(frame.samples / frame.sample_rate for frame in last)
        gap = step - length if _SHORTEST_GAP < step - length < _LONGEST_GAP else lost * length
        self._is_damaged |= gap > 0
        return _silence(last[-1], gap)

    def _lead_in(self, first: av.AudioFrame) -> Iterator[av.AudioFrame]:
        """Silence for as long as a video runs before its sound starts."""
        if self._container.streams.video and first.time is not None:
            seconds = first.time - max(self._container.start_time or 0, 0) / av.time_base
            if 0.01 < seconds < 3600 and self._format != "asf":  # ASF's times are not exact
                return _silence(first, seconds)
        return iter(())

    def _unstated_delay(self, opening: Packet) -> int:
        """The encoder's delay, unless FFmpeg has taken it off or a video's clock includes it."""
        is_video = self._container.streams.video and self._format not in ("mp3", "aac", "wav")
        if is_video or self._stream.start_time or opening.pts:
            return 0
        return _USUAL_DELAY.get(self._stream.codec_context.name, 0)

    def _blocks(self, blocks: Iterator[Samples], rate: int, opening: Packet) -> Iterator[Samples]:
        delay, position = self._unstated_delay(opening), 0
        for block in blocks:
            yield block[:, max(delay - position, 0) :]
            position += block.shape[1]
        if self._is_damaged:
            self._warnings.append("the file is damaged; what could not be decoded was left silent")
        if self._ends_badly or is_cut_short(
            self._container, self._stream, self._path, position / rate, opening.pos or 0
        ):
            self._warnings.append(CUT_SHORT)


def _without_tags(packets: Iterator[Packet]) -> Iterator[Packet]:
    """MP3 packets, less the tags and cover art that lie between joined files."""
    in_tag = 0
    for packet in packets:
        if in_tag > 0 and packet.size:
            in_tag -= packet.size
        elif (data := bytes(packet)).startswith(b"\xff"):
            yield packet
        elif header := id3.HEADER.search(data):
            in_tag = id3.tag_end(header) - len(data)
        elif not any(tag in data for tag in _TAGS):
            yield packet


def _converted(
    frames: Iterator[av.AudioFrame], rate: int, layout: av.AudioLayout, length: int
) -> Iterator[Samples]:
    """Frames, whose format can change where files are joined, as arrays of one rate and layout."""
    for (form, *shape), run in groupby(frames, lambda f: (f.format.name, f.layout.name, f.rate)):
        joined = _joined(run, length)
        has_many_planes = form.endswith("p") and layout.nb_channels >= 8  # PyAV may miscount them
        is_plain = shape == [layout.name, rate] and not has_many_planes
        yield from map(_samples, joined if is_plain else _resampled(joined, rate, layout))


def _joined(frames: Iterator[av.AudioFrame], length: int) -> Iterator[av.AudioFrame]:
    """Short frames of one format joined into long ones, so that little is done for each."""
    fifo = av.AudioFifo()
    for frame in frames:
        frame.pts = None  # or the FIFO insists on unbroken times
        fifo.write(frame)
        if fifo.samples >= length and (held := fifo.read()):
            yield held
    if held := fifo.read():
        yield held


def _samples(frame: av.AudioFrame) -> Samples:
    samples = frame.to_ndarray()
    return to_float32(samples if frame.format.is_planar else samples.reshape(frame.samples, -1).T)


def _resampled(
    frames: Iterator[av.AudioFrame], rate: int, layout: av.AudioLayout
) -> Iterator[av.AudioFrame]:
    resampler = av.AudioResampler("flt", layout, rate)
    try:
        for frame in frames:
            frame.pts = None
            yield from resampler.resample(frame)
        yield from resampler.resample(None)
    finally:
        # Its threads end only when it is collected. Left to a forked child, that would hang.
        del resampler
        gc.collect()


def _silence(like: av.AudioFrame, seconds: float) -> Iterator[av.AudioFrame]:
    length = round(seconds * like.sample_rate)
    for start in range(0, length, BLOCK_SAMPLES):
        frame = av.AudioFrame("flt", like.layout.name, min(length - start, BLOCK_SAMPLES))
        frame.planes[0].update(bytes(frame.planes[0].buffer_size))
        frame.sample_rate = like.sample_rate
        yield frame
