"""Write the tempo into the files' own tags, where players and DJ software read it.

The field is TBPM in MP3, WAV and AIFF, BPM in FLAC, Ogg and Opus, and tmpo in M4A.
Nothing else in a file changes, and a BPM that is there already is kept.

examples:
  stem-tempo tag ~/Music --dry-run
  stem-tempo tag ~/Music --min-bpm 90 --max-bpm 180 --overwrite
"""

import argparse
import sys
from collections import Counter
from contextlib import ExitStack, closing

from .._errors import StemError
from .._library import Result, analyze_many
from .._tags.tagged_file import TaggedFile, require_mutagen
from . import inputs, options
from .messages import complain, count, note, printable
from .progress import progress

_FAILED = "failed"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] PATH..."
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file or a folder")
    parser.add_argument("--overwrite", action="store_true", help="replace a BPM that is there")
    parser.add_argument("-n", "--dry-run", action="store_true", help="only say what would be done")
    options.add_analysis_flags(parser)
    options.add_worker_flags(parser)


def run(args: argparse.Namespace) -> int:
    chosen = options.analysis_options(args)
    require_mutagen()
    files = inputs.audio_files(args.paths)
    outcomes: Counter[str] = Counter()
    with ExitStack() as stack:
        workers = options.worker_options(args, stack)
        pending = _to_be_tagged(files, outcomes, overwrite=args.overwrite)
        results = stack.enter_context(closing(analyze_many(pending, **workers, **chosen)))
        step = stack.enter_context(progress(len(pending), "Tagging"))
        for file, result in results:
            with step(1):
                try:
                    outcomes[_tag(file, pending[file], result, dry_run=args.dry_run)] += 1
                except StemError as error:
                    outcomes[_fail(error)] += 1

    if len(files) > 1 and sys.stderr.isatty():
        tally = ", ".join(f"{number:,} {outcome}" for outcome, number in outcomes.items())
        note(f"{count(len(files), 'file')}: {tally}")
    return 1 if outcomes[_FAILED] else 0


def _to_be_tagged(
    files: list[str], outcomes: Counter[str], *, overwrite: bool
) -> dict[str, TaggedFile]:
    """Read the tags first, so that no file is analysed in vain."""
    pending = {}
    with progress(len(files), "Reading tags") as step:
        for file in files:
            with step(1):
                try:
                    tagged = TaggedFile(file)
                except StemError as error:
                    outcomes[_fail(error)] += 1
                    continue
                if overwrite or tagged.bpm is None:
                    pending[file] = tagged
                else:
                    outcomes[_say("kept", tagged.bpm, file)] += 1
    return pending


def _tag(file: str, tagged: TaggedFile, result: Result, *, dry_run: bool) -> str:
    if isinstance(result, StemError):
        raise result
    inputs.report_warnings(file, result)
    if result.bpm is None:
        return _say("no tempo", "", f"{file}  ({result.reason})")
    text, old = tagged.spelled(result.bpm), tagged.bpm
    if text == old:
        return _say("kept", text, file)
    if not dry_run:
        tagged.write(result.bpm)
    return _say("would tag" if dry_run else "tagged", text, f"{file}  (was {old})" if old else file)


def _say(outcome: str, bpm: str, rest: str) -> str:
    print(printable(f"{outcome:<9} {bpm:>6}  {rest}"), flush=True)
    return outcome


def _fail(error: StemError) -> str:
    complain(str(error))
    return _FAILED
