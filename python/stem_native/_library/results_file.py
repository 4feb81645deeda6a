"""The results file, which lets a run be resumed.

It is JSON lines: the rows of `--format json`, each led by one more key, "stem_tempo". That holds
the format's version, and what is needed to tell whether the row is still good:

    {"stem_tempo": {"version": 1, "path": ..., "size": ..., "modified": ..., "options": {...}},
     "file": ..., "bpm": ..., ...}

Rows are only ever appended, and a later row for a file supersedes an earlier one. Closing the file
drops the superseded rows.
"""

import codecs
import errno
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._analysis import Analysis
from .._errors import StemError, describe
from .._writing.replace import replacing
from .._writing.text import well_formed
from .rows import from_row, to_row

VERSION = 1
KEY = "stem_tempo"

_ROW_START = b'{"%s": {' % KEY.encode()
_MAX_ROW_BYTES = 1 << 27  # several times the row of the longest audio that is accepted

Stamp = dict[str, Any]


class ResultsFile:
    """A results file, open for one run with `options`. Only the rows' positions stay in memory."""

    def __init__(self, path: str, options: dict[str, Any]) -> None:
        self._path, self._options = path, options
        self._offsets: dict[str, int] = {}  # by each audio file's absolute path
        self._paths: dict[str, str] = {}  # by each row's "file"
        self._is_tidy = True
        try:
            if Path(path).exists() and not Path(path).is_file():
                raise StemError(f"{path}: the results file must be an ordinary file")
            self._file = Path(path).open("a+b")  # noqa: SIM115 (this class is the context manager)
        except OSError as error:
            raise StemError(f"{path}: cannot write: {describe(error)}") from error
        try:
            self._lock()
            self._read()
        except BaseException:
            self._file.close()
            raise

    def stamp(self, absolute_path: str) -> Stamp:
        """An audio file as it is now. Take it before the analysis, so that no change is missed."""
        size = modified = None
        with suppress(OSError, ValueError):
            if (path := Path(absolute_path)).is_absolute() and path.is_file():
                size, modified = path.stat().st_size, path.stat().st_mtime
        return {
            "version": VERSION,
            "path": well_formed(absolute_path),
            "size": size,
            "modified": modified,
            "options": self._options,
        }

    def lookup(self, stamp: Stamp) -> Analysis | None:
        """The stored analysis, if it is still good. A file that failed is always tried again."""
        if stamp["size"] is None or stamp["path"] not in self._offsets:
            return None
        self._file.seek(self._offsets[stamp["path"]])
        row = json.loads(self._file.readline())
        return from_row(row) if row[KEY] == stamp else None

    def add(self, stamp: Stamp, file: str, result: Analysis | StemError) -> None:
        row = {KEY: stamp, **to_row(file, result)}
        offset = self._file.seek(0, os.SEEK_END)
        try:
            self._file.write(json.dumps(row).encode() + b"\n")
            self._file.flush()
        except OSError as error:
            raise StemError(f"{self._path}: cannot write: {describe(error)}") from error
        self._index(row, offset)

    def close(self) -> None:
        """Leave one row for each file."""
        try:
            if not self._is_tidy:
                with replacing(self._path) as draft, draft.open("wb") as out:
                    for offset in self._offsets.values():
                        self._file.seek(offset)
                        out.write(self._file.readline())
                    if sys.platform == "win32":  # which cannot replace an open file
                        self._file.close()
        finally:
            with suppress(OSError):  # a failed write has been reported already
                self._file.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:  # any other error means that the drive has no locks
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    raise StemError(f"{self._path}: another run is writing to it") from error

    def _read(self) -> None:
        """Index the rows. Nothing is changed until every line is known to be ours."""
        self._file.seek(0)
        if self._file.read(3) != codecs.BOM_UTF8:
            self._file.seek(0)
        number, offset, last, row = 0, 0, b"\n", None
        while line := self._file.readline(_MAX_ROW_BYTES):
            number, offset, last = number + 1, self._file.tell() - len(line), line
            if (row := self._parse(line, number)) is None:
                self._is_tidy = False
            else:
                self._index(row, offset)
        if not last.endswith(b"\n"):
            if row is None:
                self._file.truncate(offset)
            else:
                self._file.write(b"\n")

    def _parse(self, line: bytes, number: int) -> dict[str, Any] | None:
        """The row on a line, or None for a blank line or a half-written row."""
        try:
            row = json.loads(line.decode())
            version, names = row[KEY]["version"], (row[KEY].get("path"), row.get("file"))
        except (ValueError, KeyError, TypeError, RecursionError):
            if not line.strip() or self._is_half_written(line):
                return None
        else:
            if version != VERSION:
                raise StemError(
                    f"{self._path}: line {number} is in version {version!r} of the results format, "
                    f"and this release knows only version {VERSION}"
                )
            if all(isinstance(name, str) for name in names):
                return dict(row)
        raise StemError(
            f"{self._path}: line {number} is not a row of a results file (JSON lines in UTF-8, "
            "as --output writes them), so the file was left alone; mend it or choose another name"
        )

    def _is_half_written(self, line: bytes) -> bool:
        """Whether `line` is the last, and could be the start of a row as `add` writes them."""
        # A power cut can leave zeros where the end of the file should be.
        start = (line.rstrip(b"\0") if self._offsets else line).rstrip()
        is_row = start.startswith(_ROW_START) or (
            _ROW_START.startswith(start) and not line.endswith(b"\n")
        )
        is_one_row = start.isascii() and b"\r" not in start
        return is_row and is_one_row and not self._file.peek(1)

    def _index(self, row: dict[str, Any], offset: int) -> None:
        path = row[KEY]["path"]
        earlier = self._paths.get(row["file"], path)
        if earlier != path and not os.path.lexists(earlier):  # the collection has moved
            self._offsets.pop(earlier, None)
            self._is_tidy = False
        self._is_tidy &= path not in self._offsets
        self._offsets[path], self._paths[row["file"]] = offset, path
