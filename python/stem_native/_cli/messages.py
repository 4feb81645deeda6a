"""What the command says on stderr."""

import sys

from .._writing.text import printable

__all__ = ["PROGRAM", "UsageError", "complain", "count", "note", "printable", "warn"]

PROGRAM = "stem-tempo"


class UsageError(Exception):
    """The command line is wrong. It ends the command with status 2."""


def complain(message: str) -> None:
    note(f"error: {message}")


def warn(message: str) -> None:
    note(f"warning: {message}")


def note(message: str) -> None:
    print(f"{PROGRAM}: {printable(message)}", file=sys.stderr)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
