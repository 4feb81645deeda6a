"""Decoding an intact MP3 or FLAC file in parts, two at a time, with the samples of one pass.

Like `bulk`, this raises `Irregular` on any doubt, before any block that it might affect. AAC and
Opus cannot be split: their decoders make noise with a random state that runs through the file.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from math import inf
from typing import TypeVar

import av
import numpy as np

from .bulk import Irregular, read_blocks
from .containers import open_container
from .frames import to_blocks
from .inputs import Part
from .mp3 import DECODER_DELAY
from .mp3_header import first_header
from .packets import Packet
from .stream import Samples

Blocks = Generator[Samples, None, None]
_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

MP3_FRAMES, FLAC_FRAMES = 512, 32  # in a part, which then lasts about 13 s and 3 s
_THREADS = 2
# An MP3 frame can borrow 511 bytes from those before it, which is nine of the smallest, and its
# sound overlaps that of the last two. So a part is decoded from this many frames earlier.
_WARM_UP, _SMALLEST_FRAME = 12, 96


def can_split_mp3(source: Part, starts: Sequence[int]) -> bool:
    """`starts` are where the frames start, and last where they end."""
    if len(starts) <= 2 * MP3_FRAMES or np.diff(starts).min() < _SMALLEST_FRAME:
        return False
    header = first_header(source)
    # FFmpeg takes the padding off where a header says that the file ends, be that true or not.
    return header.kind is None or (header.frames, header.size) == (len(starts) - 2, source.size)


def read_mp3(source: Part, starts: Sequence[int], length: int) -> Blocks:
    """Blocks of at most `length` frames."""
    header, count = first_header(source), len(starts) - 1
    firsts = range(0, count - MP3_FRAMES // 4, MP3_FRAMES)  # the last part is never tiny
    padding = max(header.padding - DECODER_DELAY, 0)  # as FFmpeg would take it off

    def decode(first: int) -> tuple[Samples, list[Samples]]:
        """The last frame of the warm-up, and the part's own blocks."""
        stop = count if first == firsts[-1] else first + MP3_FRAMES
        start, end = starts[max(first - _WARM_UP, 0)], starts[stop]
        part = Part(source.path, source.start + start, source.start + end)
        blocks = list(read_blocks(part, "mp3", 0, length, inf))
        own = (stop - first) * header.frame
        warm_up = sum(block.shape[1] for block in blocks) - own if first else 0
        if not blocks or (first and warm_up != _WARM_UP * header.frame):
            raise Irregular
        end = warm_up + own - padding * (stop == count)
        return _last(_between(blocks, 0, warm_up), header.frame), _between(blocks, warm_up, end)

    before: list[Samples] = []
    with closing(_two_at_a_time(decode, firsts)) as parts:
        for overlap, blocks in parts:
            if before and not np.array_equal(overlap, _last(before, header.frame)):
                raise Irregular
            yield from blocks
            before = blocks


def read_flac(source: Part, length: int) -> Blocks:
    """Blocks of about `length` frames. FLAC's frames depend on no other."""
    with open_container(source) as container:
        stream = container.streams.audio[0]
        codec = stream.codec_context
        decode = partial(_decode_flac, codec.extradata, codec.sample_rate, codec.layout, length)
        packets = _in_step(container.demux(stream))
        batches = iter(lambda: list(islice(packets, FLAC_FRAMES)), [])
        try:
            with closing(_two_at_a_time(decode, batches)) as parts:
                for blocks in parts:
                    yield from blocks
        except av.FFmpegError as error:
            raise Irregular from error


def _in_step(packets: Iterator[Packet]) -> Iterator[Packet]:
    due = 0
    for packet in packets:
        if packet.size:
            if packet.pts != due or not packet.duration:
                raise Irregular
            due += packet.duration
            yield packet


def _decode_flac(
    stream_info: bytes | None, rate: int, layout: av.AudioLayout, length: int, packets: list[Packet]
) -> list[Samples]:
    codec = av.CodecContext.create("flac", "r")
    codec.extradata, codec.thread_count = stream_info, 1
    frames = [frame for packet in packets for frame in codec.decode(packet)]
    found = [(frame.samples, frame.rate, frame.layout.name) for frame in frames]
    if found != [(packet.duration, rate, layout.name) for packet in packets]:
        raise Irregular
    return list(to_blocks(frames, rate, layout, length))


def _two_at_a_time(
    decode: Callable[[_Job], _Result], jobs: Iterable[_Job]
) -> Generator[_Result, None, None]:
    """The results in order. Few are held, and the threads have ended once this is closed."""
    pool = ThreadPoolExecutor(_THREADS, "stem-native decoder")
    running: deque[Future[_Result]] = deque()
    try:
        for job in jobs:
            running.append(pool.submit(decode, job))
            if len(running) > _THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _between(blocks: list[Samples], start: int, end: int) -> list[Samples]:
    kept = []
    for block in blocks:
        kept.append(block[:, max(start, 0) : max(end, 0)])
        start, end = start - block.shape[1], end - block.shape[1]
    return kept


def _last(blocks: list[Samples], count: int) -> Samples:
    return np.concatenate([block[:, -count:] for block in blocks], axis=1)[:, -count:]
