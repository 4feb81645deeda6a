"""What a subcommand works on: files and folders, one recording, or the demo piece."""

import argparse
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._analysis import Analysis
from .._api import analyze
from .._audio import Audio, Source, open_audio
from .._audio.files import is_pipe, open_binary, spooled
from .._errors import StemError
from .._library import find_audio
from .messages import UsageError, note, warn

DEMO_NAME = "demo"


@dataclass(frozen=True)
class Recording:
    """A source that can be read more than once, and the options to analyse it with."""

    name: str
    source: Source
    sample_rate: int | None
    options: dict[str, Any]

    def analyze(self) -> Analysis:
        return analyze(self.source, self.sample_rate, **self.options)

    def open(self) -> AbstractContextManager[Audio]:
        """The part that is analysed."""
        start, duration = self.options["start"], self.options["duration"]
        return open_audio(self.source, self.sample_rate, start=start, duration=duration)


def add_demo_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use a short piece that is built in")


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", metavar="FILE", help="audio, or - for standard input")
    add_demo_flag(parser)


def demo(options: dict[str, Any]) -> Recording:
    from .. import _demo

    note(f"the demo is a piece in 4/4, synthesised at {_demo.BPM:g} BPM")
    return Recording(DEMO_NAME, _demo.piece(), _demo.SAMPLE_RATE, options)


def check_one_source(has_path: bool, has_demo: bool) -> None:
    if has_path and has_demo:
        raise UsageError("--demo brings its own music, so it takes no path")
    if not has_path and not has_demo:
        raise UsageError("name some audio, or try --demo")


@contextmanager
def one_recording(args: argparse.Namespace, options: dict[str, Any]) -> Iterator[Recording]:
    check_one_source(args.path is not None, args.demo)
    if args.demo:
        yield demo(options)
    elif not is_pipe(args.path):
        yield Recording(args.path, args.path, None, options)
    else:
        with ExitStack() as stack:
            copy = stack.enter_context(spooled(stack.enter_context(open_binary(args.path))))
            try:
                yield Recording(args.path, copy, None, options)
            except StemError as error:
                raise StemError(str(error).replace(copy, args.path)) from error


def audio_files(paths: list[str]) -> list[str]:
    if not (files := find_audio(paths)):
        raise StemError(f"no audio files in {', '.join(paths)}")
    return files


def check_not_the_input(output: str | None, path: str | None) -> None:
    with suppress(OSError):
        if output and path and Path(output).samefile(path):
            raise UsageError(f"{output} is the audio itself; choose another name to write to")


def report_warnings(name: str, found: Analysis) -> None:
    for warning in found.warnings:
        warn(f"{name}: {warning}")
