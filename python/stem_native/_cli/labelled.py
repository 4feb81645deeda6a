"""What the commands that work on labelled music share."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ..evaluation import Problem
from ..evaluation._evaluate import UNREADABLE
from .messages import complain, warn
from .progress import progress

_NAMES_SHOWN = 10


def add_label_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        help="music with a labels.csv, or with .bpm, .beats, .jams or MIREX files",
    )
    group = parser.add_argument_group("labels")
    group.add_argument(
        "--labels", metavar="PATH", help="a table or a folder of labels, if they are elsewhere"
    )
    group.add_argument(
        "--column", metavar="NAME", help="the heading of the table's tempi (default: bpm or tempo)"
    )


@contextmanager
def counting(total: int, label: str) -> Iterator[Callable[[], None]]:
    """A progress bar, and a function that moves it on by one."""
    with progress(total, label) as step:

        def advance() -> None:
            with step(1):
                pass

        yield advance


def report_problems(problems: Iterable[Problem]) -> int:
    """Give each cause one line on stderr. Returns 1 if a recording could not be analysed."""
    files = defaultdict(list)
    for cause, file in problems:
        files[cause].append(file)
    for cause, names in files.items():
        more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        say = complain if cause.startswith(UNREADABLE) else warn
        say(f"{cause}: {', '.join(names[:_NAMES_SHOWN])}{more}")
    return int(any(cause.startswith(UNREADABLE) for cause in files))
