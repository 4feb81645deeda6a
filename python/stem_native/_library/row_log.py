"""The results file's lines: rows that are only ever appended, so that a kill loses at most one."""

import codecs
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from .._audio.sources import expanded
from .._errors import StemError, describe, quote
from .._writing.replace import clear_abandoned_drafts, replacing
from .lock import locked

VERSION = 1
KEY = "stem_tempo"
ROW_START = b'{"%s": {' % KEY.encode()

_MAX_ROW_BYTES = 1 << 27  # several times the row of the longest audio that is accepted
_BUFFER_BYTES = 1 << 16  # a song's row or two
# These arrays are nearly all of a row. It cannot match inside a string, where a quotation mark has
# a backslash.
_TIMES_START = re.compile(rb'"(?:beats|downbeats|tempo_curve|grid)": \[')

Row = dict[str, Any]


class RowLog:
    """A file of JSON lines, locked against other runs. A row is known by its offset."""

    def __init__(self, path: str) -> None:
        self.lines = 0
        self._path = path = expanded(path)
        self._is_ours = False
        with ExitStack() as stack:
            try:
                if Path(path).exists() and not Path(path).is_file():
                    raise StemError(f"{path}: the results file must be an ordinary file")
                self._file = io.BufferedRandom(io.FileIO(path, "a+"), _BUFFER_BYTES)
            except (OSError, ValueError) as error:
                raise StemError(f"{path}: cannot write: {describe(error)}") from error
            stack.callback(self._close_file)
            stack.enter_context(locked(self._file, path))
            clear_abandoned_drafts([path])
            self.close = stack.pop_all().close

    def scan(self) -> Iterator[tuple[int, Row]]:
        """Every row, without its times.

        A half-written last line is removed, but only if all the others are rows.
        """
        self._file.seek(0)
        if self._file.read(3) != codecs.BOM_UTF8:
            self._file.seek(0)
        offset, last, row = 0, b"\n", None
        while line := self._file.readline(_MAX_ROW_BYTES):
            self.lines += 1
            offset, last = self._file.tell() - len(line), line
            if (row := self._parse(line)) is not None:
                self._is_ours = True
                yield offset, row
        if row is None and last.strip():
            self._file.truncate(offset)
        elif not last.endswith(b"\n"):
            self._file.write(b"\n")

    def read(self, offset: int, *, with_times: bool = True) -> Row:
        """A row that `scan` gave. It is empty if its times turn out to be damaged."""
        self._file.seek(offset)
        line = self._file.readline()
        try:
            return dict(json.loads(line if with_times else _without_times(line)))
        except (ValueError, RecursionError):
            return {}

    def append(self, row: Row) -> int:
        try:
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(json.dumps(row).encode() + b"\n")
            self._file.flush()
        except OSError as error:
            raise StemError(f"{self._path}: cannot write: {describe(error)}") from error
        self.lines += 1
        return offset

    def keep_only(self, offsets: Iterable[int]) -> None:
        """Replace the file by one with these rows. Nothing but `close` may follow."""
        with replacing(self._path) as draft, draft.open("wb") as out:
            for offset in offsets:
                self._file.seek(offset)
                out.write(self._file.readline())
            if sys.platform == "win32":  # which cannot replace an open file
                self.close()

    def _close_file(self) -> None:
        with suppress(OSError):  # a failed write has been reported already
            self._file.close()

    def _parse(self, line: bytes) -> Row | None:
        """The row on a line, or None for a blank line or a half-written row."""
        try:
            row = json.loads(_without_times(line).decode())
            version, names = row[KEY]["version"], (row[KEY].get("path"), row.get("file"))
        except (ValueError, KeyError, TypeError, RecursionError):
            if not line.strip() or self._is_half_written(line):
                return None
        else:
            if version != VERSION:
                raise StemError(
                    f"{self._path}: line {self.lines} is in version {quote(version)} of the "
                    f"results format, and this release knows only version {VERSION}"
                )
            if all(isinstance(name, str) for name in names):
                return dict(row)
        raise StemError(
            f"{self._path}: line {self.lines} is not a row of a results file (JSON lines in UTF-8, "
            "as --output writes them), so the file was left alone; repair it or choose another name"
        )

    def _is_half_written(self, line: bytes) -> bool:
        """Whether `line` is the last, and could be the start of a row as `append` writes them."""
        # A power cut can leave zeros where the end of the file should be.
        start = (line.rstrip(b"\0") if self._is_ours else line).rstrip()
        is_row = start.startswith(ROW_START) or (
            ROW_START.startswith(start) and not line.endswith(b"\n")
        )
        is_one_row = start.isascii() and b"\r" not in start
        return is_row and is_one_row and not self._file.peek(1)


def _without_times(line: bytes) -> bytes:
    """With the long arrays emptied, a row is read many times faster."""
    parts, place = [], 0
    while start := _TIMES_START.search(line, place):
        parts.append(line[place : start.end()])
        end = line.find(b'"', start.end()) - 3  # far faster than a regular expression
        place = end if end >= start.end() and line.startswith(b"], ", end) else start.end()
    return b"".join([*parts, line[place:]])


def method_of(row: Row) -> str | None:
    """The method that a row is for. In a results file, a row with an error has one too."""
    try:
        method = row[KEY]["options"]["method"]
    except (KeyError, TypeError):
        method = row.get("method")
    return method if isinstance(method, str) else None


def is_excerpt(options: object) -> bool:
    """Whether a row's "options" are those of a part of a recording."""
    return isinstance(options, dict) and bool(options.get("start") or "duration" in options)
