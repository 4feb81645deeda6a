"""The `stem-tempo` command.

A subcommand is a module here with `add_arguments(parser)` and `run(args) -> int`. Its docstring is
its help. Only the one that is used is imported.
"""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .. import __version__
from .._errors import StemError, describe
from .interrupts import run_interruptibly
from .messages import PROGRAM, UsageError, complain, printable
from .windows import expand_wildcards, is_closed_pipe

COMMANDS = {
    "analyze": "print the tempo of files and folders (the default)",
    "beats": "export beats and bars, or mix clicks into the music",
    "plot": "draw what was found",
    "tag": "write the tempo into the files' tags",
    "export": "write beat grids as a collection for rekordbox or Traktor",
    "review": "listen to the doubtful grids in a browser, and mend them",
    "mend": "correct one song's grid with a fact or two, and keep it",
    "rhythm": "show the typical bar as a drum machine's grid, with its swing",
    "similar": "list the recordings whose groove is most like a song's",
    "live": "follow the tempo and beats of a pipe or a sound card",
    "evaluate": "score methods against labelled music",
    "train-tracker": "teach the tracker your own music",
    "train-decoder": "fit the octave decoder to labelled music",
    "plugin": "install the Vamp plugin",
}
_DEFAULT = "analyze"
_NAME = "\0"  # which no real argument can hold

# As a shell reports a program that a signal ended.
_INTERRUPTED, _CLOSED_PIPE, _TERMINATED = 130, 141, 143


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 1 if anything failed; wrong usage exits with 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the locale cannot spell
            stream.reconfigure(errors="backslashreplace")
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))  # so as to tidy up
    try:
        status = run_interruptibly(lambda: _dispatch(list(sys.argv[1:] if argv is None else argv)))
        sys.stdout.flush()
        return status
    except StemError as error:
        complain(str(error))
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        _discard_output()
        if is_closed_pipe(error):
            return _CLOSED_PIPE
        complain(f"{error.filename}: {describe(error)}" if error.filename else describe(error))
        return 1
    finally:
        signal.signal(signal.SIGTERM, before)


def _dispatch(argv: list[str]) -> int:
    name = argv.pop(0) if argv and argv[0] in COMMANDS else None
    command = import_module("." + (name or _DEFAULT).replace("-", "_"), __name__)
    parser = _Parser(
        prog=f"{PROGRAM} {name}" if name else PROGRAM,
        description=command.__doc__,
        epilog=None if name else _list_commands(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # or a new flag could break a script that shortens an old one
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    command.add_arguments(parser)
    try:
        return int(command.run(parser.parse(argv)))
    except UsageError as error:
        parser.error(str(error))


class _Parser(argparse.ArgumentParser):
    def parse(self, argv: list[str]) -> argparse.Namespace:
        """Flags may stand between paths, and all that follows "--" is a path."""
        if self._subparsers is not None:
            return self.parse_args(argv)
        # argparse loses "--" among intermixed arguments, so the names after it go in disguise.
        end = argv.index("--") if "--" in argv else len(argv)
        args = self.parse_intermixed_args(argv[:end] + [_NAME + name for name in argv[end + 1 :]])
        for key, value in vars(args).items():
            if isinstance(value, str):
                setattr(args, key, value.removeprefix(_NAME))
            elif isinstance(value, list) and all(isinstance(item, str) for item in value):
                setattr(args, key, [item.removeprefix(_NAME) for item in value])
        if "paths" in args:
            args.paths = expand_wildcards(args.paths)
        return args

    def error(self, message: str) -> NoReturn:
        message = printable(message.replace(_NAME, ""))
        self.exit(2, f"{self.prog}: error: {message}\nTry '{self.prog} --help'.\n")


def _list_commands() -> str:
    rows = (f"  {name:<15}{summary}" for name, summary in COMMANDS.items())
    return "\n".join([f"commands (each has its own --help, as in '{PROGRAM} tag --help'):", *rows])


def _discard_output() -> None:
    """Keep Python from failing again, aloud, when it flushes stdout at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
