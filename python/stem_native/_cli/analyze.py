"""Find the tempo of music files, or of all the music in folders.

examples:
  stem-tempo --demo
  stem-tempo song.mp3
  stem-tempo ~/Music --output tempo.csv
  stem-tempo ~/Music --min-bpm 90 --max-bpm 180 --results results.jsonl
  stem-tempo ~/Music --results results.jsonl --doubtful
"""

import argparse
import sys
from contextlib import ExitStack, closing

from .._analysis import Analysis
from .._errors import StemError
from .._library import Result, rows
from .._writing.text import printable
from . import inputs, library, options
from .messages import UsageError, complain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] PATH...\n       stem-tempo COMMAND [options] ..."
    inputs.add_path_arguments(parser)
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
        help="also keep the results in FILE: a table if it ends in .csv, or else a results file",
    )
    parser.add_argument(
        "--doubtful",
        action="store_true",
        help="print only the songs whose tempo, beats or bars should be checked by ear",
    )
    library.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    inputs.check_one_source(bool(args.paths), args.demo)
    if args.output is not None and (args.demo or args.output in ("", "-")):
        raise UsageError("--output keeps the results of files, and needs a file's name")
    if args.doubtful:
        options.check_tracker(args, "--doubtful")
    if args.demo:
        found = inputs.demo(options.analysis_options(args)).analyze()
        _Printer(args, with_names=False).show(inputs.DEMO_NAME, found)
        return 0

    job = options.analysis_job(args)
    files = inputs.audio_files(args.paths)
    with ExitStack() as stack:
        table = None
        if args.output is not None:
            from .._library.table import Table, is_table

            if is_table(args.output) and args.output != args.results:
                table = stack.enter_context(closing(Table(args.output)))
            elif args.results is None:
                args.results = args.output
            else:
                raise UsageError("with --results, --output is for a separate .csv table")
        opened = stack.enter_context(library.opened(args, job))
        printer = _Printer(args, with_names=len(files) > 1 or files != args.paths)
        for file, result in opened.analyses(files, "Analysing"):
            if table:
                table.add(file, result)
            printer.show(file, result)

    library.summarise(len(files), failed=printer.failures, skipped=opened.reused)
    return 1 if printer.failures else 0


class _Printer:
    """Results to stdout, and errors and warnings to stderr."""

    def __init__(self, args: argparse.Namespace, *, with_names: bool) -> None:
        self._format, self._with_names, self._is_demo = args.format, with_names, args.demo
        self._only_doubtful = args.doubtful
        self.failures = 0
        if args.format == "csv":
            library.start_csv(rows.CSV_HEADER)

    def show(self, file: str, result: Result) -> None:
        if (line := self._line(file, result)) is not None:
            print(line, flush=True)
        if isinstance(result, StemError):
            self.failures += 1
            complain(str(result))
        else:
            inputs.report_warnings(file, result)

    def _line(self, file: str, result: Result) -> str | None:
        if self._only_doubtful and not (
            isinstance(result, Analysis) and rows.summary(result).doubt
        ):
            return None
        if self._format == "json":
            return rows.json_line(file, result)
        if self._format == "csv":
            return rows.csv_line(file, result, is_file=not self._is_demo)
        if not isinstance(result, Analysis):
            return None
        if self._format == "mirex":
            return rows.mirex_line(result) + (f"\t{printable(file)}" if self._with_names else "")
        has_marks = self._only_doubtful or sys.stdout.isatty()
        return (rows.terminal_line if has_marks else rows.text_line)(file, result)
