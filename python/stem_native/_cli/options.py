"""The flags that subcommands share, and the arguments of `analyze` that they stand for."""

import argparse
import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .. import methods
from .._errors import MAX_SHIFT, StemError, check_number
from .._library.job import AnalysisJob
from .._library.many import MAX_JOBS
from ..methods.stem import StemSettings
from ..methods.stem._octave_decoder import read_decoder
from ..methods.stem._settings import OCTAVE_RULES
from ..methods.tracker import TrackerSettings
from .messages import UsageError, note


def add_level_flags(parser: argparse.ArgumentParser) -> None:
    level = parser.add_argument_group("choosing among half, double and other metrical levels")
    level.add_argument("--hint", type=float, metavar="BPM", help="report the tempo nearest to this")
    level.add_argument("--min-bpm", type=float, metavar="BPM", help="report no tempo below this")
    level.add_argument("--max-bpm", type=float, metavar="BPM", help="report no tempo above this")


def add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "-m",
        "--method",
        choices=methods.NAMES,
        metavar="NAME",
        help=f"one of {', '.join(methods.NAMES)} (default: {methods.DEFAULT})",
    )
    group.add_argument(
        "--start", type=seconds, default=0.0, metavar="TIME", help="start here, such as 90 or 1:30"
    )
    group.add_argument("--duration", type=seconds, metavar="TIME", help="analyse at most this much")
    group.add_argument(
        "--octave-rule",
        choices=OCTAVE_RULES,
        help="how to decide between a tempo, its half and its double; selects method stem",
    )
    group.add_argument(
        "--decoder", metavar="FILE", help="weights from train-decoder; selects method stem"
    )
    _add_settings_flags(group)
    add_level_flags(parser)


def add_tracker_flags(parser: argparse.ArgumentParser) -> None:
    """The analysis flags of a command that works only on the tracker's grids of whole songs."""
    parser.set_defaults(method=None, start=0.0, duration=None, octave_rule=None, decoder=None)
    _add_settings_flags(parser.add_argument_group("analysis"))
    add_level_flags(parser)


def _add_settings_flags(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--steady",
        action=argparse.BooleanOptionalAction,
        help="fit one fixed tempo, or follow the beats as played (default: whichever fits)",
    )
    group.add_argument(
        "--bar-lengths",
        type=whole_numbers,
        metavar="N,N",
        help="the numbers of beats that a bar may have, such as 3,4; for method tracker",
    )
    group.add_argument(
        "--weights", metavar="FILE", help="a model from train-tracker, in place of the built-in one"
    )


def add_worker_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("many files")
    group.add_argument(
        "-j",
        "--jobs",
        type=whole_number(1, MAX_JOBS),
        metavar="N",
        help="files to analyse at once (default: one for each core)",
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="use a Dask cluster whose workers see the same files"
    )
    return group


def add_shift_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--shift",
        type=_milliseconds,
        default=0.0,
        metavar="MS",
        help="move the beats by this many milliseconds; positive is later",
    )


def add_min_confidence_flag(parser: argparse.ArgumentParser, effect: str) -> None:
    parser.add_argument(
        "--min-confidence",
        type=probability,
        default=0.0,
        metavar="P",
        help=f"{effect} if its tempo's confidence, 0 to 1, is under this",
    )


def analysis_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `analyze`, checked."""
    return analysis_job(args).options


def analysis_job(args: argparse.Namespace) -> AnalysisJob:
    names = ("method", "min_bpm", "max_bpm", "hint", "start", "duration")
    options = {name: getattr(args, name) for name in names}
    if args.octave_rule or args.decoder:
        options["settings"] = _stem_settings(args)
    if args.weights is not None:
        check_tracker(args, "--weights")
        # A bad file is reported once, here, and is not wrong usage.
        AnalysisJob({"settings": TrackerSettings(weights=_absolute(args.weights))})
    try:
        if args.steady is not None or args.bar_lengths or args.weights is not None:
            options["settings"] = _tracker_settings(args)
        return AnalysisJob(options)
    except StemError as error:
        raise as_usage_error(error) from error


def worker_options(args: argparse.Namespace, stack: ExitStack) -> dict[str, Any]:
    """The arguments of `analyze_many` that say where it runs. `stack` ends any connection."""
    if args.scheduler is None:
        return {"jobs": args.jobs}
    if args.jobs is not None:
        raise UsageError("--jobs is for this machine, and cannot go with --scheduler")
    from .._library.cluster import dask_executor

    return {"executor": stack.enter_context(dask_executor(args.scheduler, note))}


def check_tracker(args: argparse.Namespace, flag: str) -> None:
    """Refuse a flag that only the tracker has, if the other flags choose another method."""
    method = "stem" if args.octave_rule or args.decoder else args.method
    if method not in (None, "tracker"):
        raise UsageError(f"{flag} is for method tracker, not {method}")


def as_usage_error(error: StemError) -> UsageError:
    """An error about an argument of `analyze`, reworded to name the flag."""
    names = r"\b(min_bpm|max_bpm|hint|start|duration|half_life|bar_lengths)\b"
    return UsageError(re.sub(names, lambda name: "--" + name[0].replace("_", "-"), str(error)))


def seconds(text: str) -> float:
    """Seconds from "90", "1:30" or "1:02:03.5"."""
    try:
        parts = [float(part) for part in text.split(":")]
    except ValueError:
        parts = []
    if not 1 <= len(parts) <= 3 or "-" in text:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time, such as 90 or 1:30")
    return float(sum(part * 60**power for power, part in enumerate(reversed(parts))))


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse


def probability(text: str) -> float:
    try:
        return check_number("a confidence", float(text), 0, 1)
    except (ValueError, StemError) as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 1") from error


def percentage(text: str) -> float:
    try:
        return check_number("a percentage", float(text.removesuffix("%")), 0)
    except (ValueError, StemError) as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage, such as 6") from error


def _milliseconds(text: str) -> float:
    try:
        return check_number("--shift", float(text), -MAX_SHIFT, MAX_SHIFT)
    except (ValueError, StemError) as error:
        allowed = f"from -{MAX_SHIFT} to {MAX_SHIFT}"
        raise argparse.ArgumentTypeError(f"{text!r} is not milliseconds {allowed}") from error


def whole_numbers(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)*", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of whole numbers, such as 3,4")
    return tuple(map(int, text.split(",")))


def _tracker_settings(args: argparse.Namespace) -> TrackerSettings:
    check_tracker(
        args, "--bar-lengths" if args.bar_lengths else "--steady" if args.steady else "--no-steady"
    )
    lengths = {"bar_lengths": args.bar_lengths} if args.bar_lengths else {}
    weights = None if args.weights is None else _absolute(args.weights)
    return TrackerSettings(steady=args.steady, weights=weights, **lengths)


def _absolute(path: str) -> str:
    """A worker may be in another folder."""
    return str(Path(path).absolute())


def _stem_settings(args: argparse.Namespace) -> StemSettings:
    if args.method not in (None, "stem"):
        flag = "--decoder" if args.decoder else "--octave-rule"
        raise UsageError(f"{flag} is for method stem, not {args.method}")
    if not args.decoder:
        return StemSettings(octave_rule=args.octave_rule)
    if args.octave_rule not in (None, "svm3"):
        raise UsageError(f"--decoder is for the octave rule svm3, not {args.octave_rule}")
    read_decoder(args.decoder)  # so that a bad file is reported once, and not for every song
    return StemSettings(decoder=_absolute(args.decoder))
