"""Write a collection that rekordbox or Traktor imports, with a beat grid for each track.

Its playlist "Check these" lists the grids that are in doubt. No audio file is changed.
For Serato and Mixxx, which read grids from tags, see 'stem-tempo tag --grid'.

examples:
  stem-tempo export ~/Music --format rekordbox --output grids.xml
  stem-tempo export ~/Music --format traktor --into collection.nml --output grids.nml
"""

import argparse
from contextlib import suppress
from pathlib import Path

from .._analysis import Analysis
from .._audio.files import is_pipe
from .._errors import StemError
from .._export.dj import COLLECTIONS, Collection, Track
from .._tags.description import describe_track
from .._writing.guard import check_replaceable
from .._writing.replace import replacing
from . import inputs, library, options
from .messages import UsageError
from .outcomes import Outcomes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] PATH... --output FILE"
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file or a folder")
    parser.add_argument(
        "-f",
        "--format",
        choices=COLLECTIONS,
        help="the program (default: by the extension of --output, .xml or .nml)",
    )
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the file to write")
    parser.add_argument(
        "--into",
        metavar="COLLECTION",
        help="start from your own exported collection, whose cues, playlists and grids stay",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the grids of --into")
    parser.add_argument(
        "--check-below",
        type=options.probability,
        default=0.9,
        metavar="P",
        help="list a grid if its beats' or bars' confidence is under this (default: %(default)s)",
    )
    options.add_min_confidence_flag(parser, "give a track no tempo and no grid")
    options.add_shift_flag(parser)
    library.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    program = _program(args)
    _check_paths(args)
    check_replaceable(args.output, program.kind())
    collection, outcomes = program(args.into), Outcomes()
    with library.opened(args) as opened:
        pending = []
        for file in inputs.audio_files(args.paths):
            if is_pipe(file):
                outcomes.fail(StemError(f"{file}: a pipe has no place in a collection"))
            elif collection.has_grid(file) and not args.overwrite:
                outcomes.say("kept", "", file)
            else:
                pending.append(file)
        for file, result in opened.analyses(pending, "Analysing"):
            try:
                if isinstance(result, StemError):
                    raise result
                _add(collection, file, result, args, outcomes)
            except StemError as error:
                outcomes.fail(error)
    if not outcomes.have_all_failed:
        with replacing(args.output) as draft:
            draft.write_bytes(collection.to_bytes())
    return outcomes.finish()


def _program(args: argparse.Namespace) -> type[Collection]:
    if args.format:
        return COLLECTIONS[args.format]
    for program in COLLECTIONS.values():
        if Path(args.output).suffix.lower() == program.extension:
            return program
    raise UsageError(f"choose --format {' or '.join(COLLECTIONS)}")


def _check_paths(args: argparse.Namespace) -> None:
    if args.output in ("", "-"):
        raise UsageError("--output needs a file's name")
    for flag, other in (("--into", args.into), ("--results", args.results)):
        if other is not None and _is_same(args.output, other):
            raise UsageError(f"--output is a new file, so it cannot be that of {flag}")


def _is_same(one: str, other: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(one).samefile(other)
    return Path(one).absolute() == Path(other).absolute()


def _add(
    collection: Collection, file: str, found: Analysis, args: argparse.Namespace, outcomes: Outcomes
) -> None:
    inputs.report_warnings(file, found)
    title, artist, _ = describe_track(file)
    track = Track(file, title, artist, inputs.whole_length(file, found, args))
    # A confidence that the method does not give is no reason to trust the grid.
    is_doubtful = min(found.beat_confidence or 0, found.bar_confidence or 0) < args.check_below
    if found.bpm is not None and found.confidence < args.min_confidence:
        collection.add_plain(track)
        outcomes.say("unsure", f"{found.bpm:.2f}", file, f"confidence {found.confidence:.2f}")
    elif collection.add(track, found, shift=args.shift, is_doubtful=is_doubtful):
        outcomes.say("to check" if is_doubtful else "gridded", f"{found.bpm:.2f}", file)
    elif found.bpm is None:
        outcomes.say("no tempo", "", file, found.reason)
    else:
        outcomes.say("no grid", f"{found.bpm:.2f}", file, f"method {found.method} found no beats")
