"""Print the current tempo of WAV or raw audio from a pipe, once for each second of it.

This is method stem with votes that fade, so it follows a change of tempo within
about ten seconds, and can run for ever.

examples:
  arecord -f cd | stem-tempo live
  ffmpeg -v error -i set.mp3 -f wav - | stem-tempo live --min-bpm 90 --max-bpm 180
  parec --format=s16le | stem-tempo live --rate 44100 --channels 2
"""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from .._audio import Audio
from .._audio.live import ENCODINGS, open_live
from .._audio.stream import MAX_CHANNELS, MAX_SAMPLE_RATE, MIN_SAMPLE_RATE
from .._errors import StemError
from ..methods.stem import Stream
from . import inputs, options
from .messages import UsageError

HALF_LIFE = 2.0  # with 3, the old votes make the octave rule halve a new tempo for over 10 s


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] [PIPE]"
    parser.add_argument("path", nargs="?", metavar="PIPE", help="default: standard input")
    inputs.add_demo_flag(parser)
    parser.add_argument(
        "-f", "--format", choices=("text", "json"), default="text", help="default: text"
    )
    parser.add_argument(
        "--half-life",
        type=float,
        default=HALF_LIFE,
        metavar="SECONDS",
        help="shorter follows changes sooner, longer is steadier (default: %(default)g)",
    )
    raw = parser.add_argument_group("raw audio (a WAV header overrides these)")
    raw.add_argument(
        "--rate",
        type=options.whole_number(MIN_SAMPLE_RATE, MAX_SAMPLE_RATE),
        metavar="HZ",
        help="the sample rate",
    )
    raw.add_argument(
        "--channels",
        type=options.whole_number(1, MAX_CHANNELS),
        metavar="N",
        help="how many are interleaved",
    )
    raw.add_argument("--encoding", choices=ENCODINGS, default="s16le", help="default: s16le")
    options.add_level_flags(parser)


def run(args: argparse.Namespace) -> int:
    chosen = {name: getattr(args, name) for name in ("half_life", "min_bpm", "max_bpm", "hint")}
    try:
        Stream(44100, **chosen)  # so that a bad flag is refused before any audio is waited for
    except StemError as error:
        raise options.as_usage_error(error) from error
    if (args.rate is None) != (args.channels is None):  # a wrong guess would halve the tempo
        raise UsageError("raw audio needs both --rate and --channels")

    if args.demo:
        inputs.check_one_source(args.path is not None, args.demo)
        opened = inputs.demo({"start": 0.0, "duration": None}).open()
    else:
        opened = open_live(args.path or "-", args.rate, args.channels, args.encoding)
    try:
        with opened as audio:
            for second, bpm in follow(audio, chosen):
                print(_line(args.format, second, bpm), flush=True)
    except StemError as error:
        raise StemError(f"{args.path or 'standard input'}: {error}") from error
    return 0


def follow(audio: Audio, chosen: dict[str, Any]) -> Iterator[tuple[int, float | None]]:
    """The tempo at each whole second, however the audio is split into blocks."""
    rate = audio.sample_rate
    stream = Stream(rate, channels=audio.channels, **chosen)
    position = 0
    for block in audio.blocks:
        frames = block.T
        while len(frames):
            room = rate - position % rate
            part, frames = frames[:room], frames[room:]
            stream.push(part)
            position += len(part)
            if position % rate == 0:
                yield position // rate, stream.bpm


def _line(format: str, second: int, bpm: float | None) -> str:
    if format == "json":
        return json.dumps({"time": second, "bpm": bpm})
    clock = f"{second // 3600}:{second // 60 % 60:02}:{second % 60:02}"
    return f"{clock}  {'no tempo':>10}" if bpm is None else f"{clock}  {bpm:6.2f} BPM"
