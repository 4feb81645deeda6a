"""What the command says on stderr."""

import sys

from .._formats.text import printable

__all__ = ["PROGRAM", "UsageError", "complain", "printable", "warn"]

PROGRAM = "stem-tempo"


class UsageError(Exception):
    """The command line is wrong. It ends the command with status 2."""


def complain(message: str) -> None:
    print(f"{PROGRAM}: error: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    print(f"{PROGRAM}: warning: {printable(message)}", file=sys.stderr)
