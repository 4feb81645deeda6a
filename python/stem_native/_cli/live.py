"""Follow live audio from a pipe or a sound card, and print its tempo or its beats.

It can run for ever, and says "no tempo" soon after the music ends. A pipe holds WAV
or raw audio. Prefer --method tracker: it follows a new song sooner than stem,
tells music from rumble and talk, and gives beats.

examples:
  stem-tempo live --device --beats --osc 127.0.0.1:9000
  arecord -f cd | stem-tempo live --method tracker
  ffmpeg -v error -i set.mp3 -f wav - | stem-tempo live -m tracker --min-bpm 90
  parec --format=s16le | stem-tempo live --rate 44100 --channels 2
"""

import argparse
import json
import math
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

from .._audio import Audio, Samples
from .._audio.device import open_device
from .._audio.live import ENCODINGS, open_live
from .._audio.stream import MAX_CHANNELS, MAX_SAMPLE_RATE, MIN_SAMPLE_RATE
from .._errors import StemError
from .._metrical_levels import Preference
from ..methods._listening import LIVE_METHODS, Beat, Listener, Tempo, check_half_life, listen
from . import inputs, options, osc
from .messages import UsageError, warn

HALF_LIFE = 2.0  # seconds; with 3, stem reports half of a new tempo for over 10 s
STEPS_A_SECOND = 50  # blocks are split, so that a beat gets the confidence of its own time


class Event(NamedTuple):
    """A beat, or the end of a whole second if `beat` is None."""

    time: float
    tempo: Tempo | None
    beat: Beat | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] [PIPE]"
    parser.add_argument("path", nargs="?", metavar="PIPE", help="default: standard input")
    parser.add_argument(
        "--device",
        nargs="?",
        const="",
        metavar="NAME",
        help="listen to a sound card's input: its number, part of its name, or else the default",
    )
    inputs.add_demo_flag(parser)
    parser.add_argument(
        "-m",
        "--method",
        choices=LIVE_METHODS,
        help="default: stem, or tracker with --beats or --osc",
    )
    parser.add_argument(
        "--beats",
        action="store_true",
        help="print a line at each beat, with its place in the bar, instead of each second",
    )
    parser.add_argument(
        "--osc",
        type=osc.address,
        metavar="HOST:PORT",
        help="also send /stem/beat and /stem/tempo by Open Sound Control",
    )
    parser.add_argument(
        "-f", "--format", choices=("text", "json"), default="text", help="default: text"
    )
    parser.add_argument(
        "--half-life",
        type=float,
        default=HALF_LIFE,
        metavar="SECONDS",
        help="for stem: shorter follows changes sooner, longer is steadier (default: %(default)g)",
    )
    raw = parser.add_argument_group("raw audio and sound cards (a WAV header overrides these)")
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
        help="the number of interleaved channels",
    )
    raw.add_argument("--encoding", choices=ENCODINGS, default="s16le", help="default: s16le")
    options.add_level_flags(parser)


def run(args: argparse.Namespace) -> int:
    try:  # a bad flag is refused before any audio is waited for
        preference = Preference(args.min_bpm, args.max_bpm, args.hint)
        check_half_life(args.half_life)
    except StemError as error:
        raise options.as_usage_error(error) from error
    if args.beats and args.method == "stem":
        raise UsageError("--beats needs --method tracker")
    method = args.method or ("tracker" if args.beats or args.osc else "stem")
    name, opened = _source(args)

    with osc.Sender(*args.osc) if args.osc else nullcontext() as sender:
        try:
            with opened as audio:
                form = audio.sample_rate, audio.channels
                for event in follow(audio, listen(*form, args.half_life, method, None, preference)):
                    while audio.warnings:
                        warn(f"{name}: {audio.warnings.pop(0)}")
                    if sender:
                        sender.send(event.tempo, event.beat)
                    if args.beats == (event.beat is not None):
                        print(_json(event) if args.format == "json" else _text(event), flush=True)
        except StemError as error:
            raise StemError(f"{name}: {error}") from error
    return 0


def _source(args: argparse.Namespace) -> tuple[str, AbstractContextManager[Audio]]:
    if args.device is not None:
        if args.path or args.demo:
            raise UsageError("give only one of PIPE, --device and --demo")
        return f"device {args.device or 'default'}", open_device(
            args.device, args.rate, args.channels
        )
    if (args.rate is None) != (args.channels is None):  # a wrong guess would halve the tempo
        raise UsageError("raw audio needs both --rate and --channels")
    if args.demo:
        inputs.check_one_source(args.path is not None, args.demo)
        return "demo", inputs.demo({"start": 0.0, "duration": None}).open()
    opened = open_live(args.path or "-", args.rate, args.channels, args.encoding)
    return args.path or "standard input", opened


def follow(audio: Audio, listener: Listener) -> Iterator[Event]:
    """Each beat as it sounds, which is before late audio reaches it, and each whole second."""
    rate, step = audio.sample_rate, audio.sample_rate // STEPS_A_SECOND
    position = 0
    waiting: deque[Event] = deque()
    forecaster = _Forecaster(listener, audio.latency)
    for block in audio.blocks:
        while block.shape[1]:
            room = min(rate - position % rate, step - position % step)
            part, block = block[:, :room], block[:, room:]
            position += part.shape[1]
            for beat in forecaster.push(part, position / rate):
                tempo = listener.tempo()
                waiting.append(
                    Event(beat.time, Tempo(beat.bpm, tempo.confidence if tempo else 0), beat)
                )
            while waiting and waiting[0].time <= position / rate + audio.latency:
                yield waiting.popleft()
            if position % rate == 0:
                yield Event(position // rate, listener.tempo())


class _Forecaster:
    """A listener announces a beat when the audio reaches it. For late audio, this forecasts it."""

    def __init__(self, listener: Listener, latency: float) -> None:
        self._listener, self._latency = listener, latency
        self._last: Beat | None = None  # that the listener announced
        self._covered = -math.inf  # a beat before this time has been forecast already

    def push(self, block: Samples, now: float) -> list[Beat]:
        announced = self._listener.push(block)
        beats = [beat for beat in announced if beat.time > self._covered]
        last = self._last = announced[-1] if announced else self._last
        if self._latency and last and (time := self._listener.next_beat(now)) is not None:
            half_beat = 30 / last.bpm
            if max(self._covered, last.time + half_beat) < time <= now + self._latency:
                beats.append(last._replace(time=time, place=(last.place + 1) % last.bar_length))
                self._covered = time + half_beat
        return beats


def _json(event: Event) -> str:
    bpm, confidence = event.tempo or (None, None)
    row = {"time": event.time, "bpm": bpm, "confidence": confidence}
    if event.beat:
        row |= {"beat": event.beat.place + 1, "beats_per_bar": event.beat.bar_length}
    return json.dumps(row)


def _text(event: Event) -> str:
    second, thousandths = divmod(round(1000 * event.time), 1000)
    clock = f"{second // 3600}:{second // 60 % 60:02}:{second % 60:02}"
    tempo = f"{event.tempo.bpm:6.2f} BPM" if event.tempo else f"{'no tempo':>10}"
    if not event.beat:
        return f"{clock}  {tempo}"
    return f"{clock}.{thousandths:03}  {tempo}  {event.beat.place + 1}/{event.beat.bar_length}"
