"""Find the tempo of music files, or of all the music in folders.

examples:
  stem-tempo --demo
  stem-tempo song.mp3
  stem-tempo ~/Music --format csv > tempo.csv
  stem-tempo ~/Music --min-bpm 90 --max-bpm 180 --output results.jsonl
"""

import argparse
import io
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from .. import __version__, methods
from .._analysis import Analysis
from .._errors import StemError
from .._library import Result, analyze_many, rows
from .._library.folders import identity
from .._library.results_file import ResultsFile
from .._writing.text import printable
from . import inputs, options
from .messages import UsageError, complain, count, note
from .progress import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] PATH...\n       stem-tempo COMMAND [options] ..."
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="a file, a folder, or - for standard input"
    )
    inputs.add_demo_flag(parser)
    parser.add_argument(
        "-f",
        "--format",
        choices=("text", "json", "csv", "mirex"),
        default="text",
        help="what to print, one line for each file (default: text)",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="also keep the results in FILE, as JSON lines, and skip the files that are in it",
    )
    options.add_analysis_flags(parser)
    options.add_worker_flags(parser)


def run(args: argparse.Namespace) -> int:
    inputs.check_one_source(bool(args.paths), args.demo)
    if args.output is not None and (args.demo or args.output in ("", "-")):
        raise UsageError("--output keeps the results of files, and needs a file's name")
    chosen = options.analysis_options(args)
    if args.demo:
        found = inputs.demo(chosen).analyze()
        _Printer(args.format, with_names=False).show(inputs.DEMO_NAME, found)
        return 0

    files = inputs.audio_files(args.paths)
    with ExitStack() as stack:
        workers = options.worker_options(args, stack)
        store, stamps, known = None, {}, set()
        if args.output:
            store = stack.enter_context(closing(ResultsFile(args.output, _fingerprint(args))))
            stamps = {file: store.stamp(identity(file)) for file in files}
            known = {file for file in files if store.lookup(stamps[file])}
        pending = [file for file in files if file not in known]
        results = stack.enter_context(closing(analyze_many(pending, **workers, **chosen)))
        printer = _Printer(args.format, with_names=len(files) > 1 or files != args.paths)
        step = stack.enter_context(progress(len(pending), "Analysing"))

        for file in files:
            result: Result | None = store.lookup(stamps[file]) if store and file in known else None
            if result is None:
                _, result = next(results)
                if store:
                    store.add(stamps[file], file, result)
            with step(0 if file in known else 1):
                printer.show(file, result)

    if len(files) > 1 and sys.stderr.isatty():
        kept = f", {len(known):,} already in {args.output}" if known else ""
        note(f"{count(len(files), 'file')}{kept}, {printer.failures:,} failed")
    return 1 if printer.failures else 0


class _Printer:
    """Results to stdout, and errors and warnings to stderr."""

    def __init__(self, format: str, *, with_names: bool) -> None:
        self._format, self._with_names = format, with_names
        self.failures = 0
        if format == "csv":
            if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
                sys.stdout.reconfigure(encoding="utf-8")
            print(",".join(rows.CSV_COLUMNS), flush=True)

    def show(self, file: str, result: Result) -> None:
        if (line := self._line(file, result)) is not None:
            print(line, flush=True)
        if isinstance(result, StemError):
            self.failures += 1
            complain(str(result))
        else:
            inputs.report_warnings(file, result)

    def _line(self, file: str, result: Result) -> str | None:
        if self._format == "json":
            return rows.json_line(file, result)
        if self._format == "csv":
            return rows.csv_line(file, result)
        if not isinstance(result, Analysis):
            return None
        if self._format == "mirex":
            return rows.mirex_line(result) + (f"\t{printable(file)}" if self._with_names else "")
        return rows.text_line(file, result)


def _fingerprint(args: argparse.Namespace) -> dict[str, Any]:
    """All that a result depends on, besides the audio."""
    names = ("min_bpm", "max_bpm", "hint", "start", "duration", "octave_rule")
    given = {name: getattr(args, name) for name in names}
    given = {name: value for name, value in given.items() if value is not None}
    if args.decoder:
        from hashlib import sha256

        given["decoder"] = sha256(Path(args.decoder).read_bytes()).hexdigest()
    method = "stem" if args.decoder or args.octave_rule else args.method or methods.DEFAULT
    return {"release": __version__, "method": method, **given}
