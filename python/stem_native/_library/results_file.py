"""The results file: a cache of analyses, so that each song of a library is analysed once.

It is JSON lines: the rows of `--format json`, each with the key "stem_tempo" added. That holds
the format's version, and what is needed to tell whether the row is still good:

    {"stem_tempo": {"version": 1, "path": ..., "size": ..., "modified": ..., "options": {...},
                    "audio": ...},
     "file": ..., "bpm": ..., ...}

A later row for a file and a method supersedes an earlier one, which closing the file drops. An
excerpt's row and a whole recording's are kept apart, so that neither supersedes the other.
"""

import json
import os
import stat
from contextlib import suppress
from types import UnionType
from typing import Any, Generic, NamedTuple
from urllib.parse import quote, unquote

from .._audio.files import STANDARD_INPUT
from .._errors import StemError
from .._writing.text import well_formed
from .digest import digest, digest_length
from .folders import identity
from .job import Job, Value
from .mends import Mends
from .row_log import KEY, VERSION, Row, RowLog, is_excerpt, method_of
from .rows import Summary, error_row, summary_of_row

MENDED_METHOD = "tracker"  # a paper's method always gives its own result

_REPLACED = "its audio has changed since its grid was mended, so that grid is not used"


class Stamp(NamedTuple):
    """An audio file's names, size and modification time. Only an ordinary file has a size."""

    file: str
    path: str
    size: int | None
    modified: float | None


def stamp_of(file: str, path: str) -> Stamp:
    """`path` is the file's `identity`."""
    try:
        status = os.stat(path)  # noqa: PTH116 (a library is too large for pathlib)
    except (OSError, ValueError):
        return Stamp(file, path, None, None)
    if path == STANDARD_INPUT or not stat.S_ISREG(status.st_mode):
        return Stamp(file, path, None, None)
    return Stamp(file, path, status.st_size, status.st_mtime)


_Kind = tuple[str, bool]  # a row's method, and whether it is for an excerpt


class _Entry(NamedTuple):
    """What stays in memory of a row. It is usable if it has a result for this run's options."""

    offset: int
    stamp: Stamp
    digest: str | None
    is_usable: bool
    summary: Summary | None


class ResultsFile(Generic[Value]):
    """A results file, open for one job. `reused` counts the results that it has given."""

    def __init__(self, path: str, job: Job[Value]) -> None:
        self.reused = 0
        self.job = job
        self._options = json.loads(json.dumps(job.fingerprint()))  # as it will be read back
        self._kind: _Kind = self._options["method"], is_excerpt(self._options)
        self._entries: dict[tuple[_Kind, str], _Entry] = {}  # by kind and path
        self._offsets: dict[str, int] = {}  # of the usable rows, by digest
        self._lengths: set[str] = set()  # the first parts of those digests
        self._log = RowLog(path)
        try:
            self.mends = Mends(path)
            for offset, row in self._log.scan():
                self._index(offset, row)
        except BaseException:
            self._log.close()
            raise

    @staticmethod
    def stamp(file: str) -> Stamp:
        """A file as it is now. Take it before the analysis, so that no change is missed."""
        return stamp_of(file, identity(file))

    def stamps(self) -> list[Stamp]:
        """The stamps that were stored with the usable results."""
        kept = set(self._rows_to_keep())
        return [e.stamp for e in self._entries.values() if e.is_usable and e.offset in kept]

    def row(self, stamp: Stamp) -> Row:
        """The row for one of `stamps`, unchecked and without its times."""
        return self._log.read(self._entries[self._kind, stamp.path].offset, with_times=False)

    def is_unchanged(self, stamp: Stamp) -> bool:
        """Whether the file has a result, not an error, and the same path, size and time."""
        entry = self._entries.get((self._kind, stamp.path))
        return bool(stamp.size and entry and entry.is_usable and entry.stamp[1:] == stamp[1:])

    def summary(self, stamp: Stamp) -> Summary | None:
        """An unchanged file's result in brief, for which nothing more has to be read."""
        return self._entries[self._kind, stamp.path].summary if self.is_unchanged(stamp) else None

    def recall(self, stamp: Stamp) -> Value | None:
        """The stored result. A file that has been moved or tagged gets a new row with it."""
        value = None
        if self.is_unchanged(stamp):
            value = self._value(self._entries[self._kind, stamp.path].offset)
        elif stamp.size and self._lengths and digest_length(stamp.path) in self._lengths:
            known = digest(stamp.path)
            if known in self._offsets and (value := self._value(self._offsets[known])) is not None:
                # The whole row, which may hold another job's result too.
                self._append(stamp, self._log.read(self._offsets[known]), audio=known)
        self.reused += value is not None
        return value

    def audio_of(self, stamp: Stamp) -> str | None:
        """The digest in the row of a file that has one."""
        entry = self._entries.get((self._kind, stamp.path))
        return entry.digest if entry else None

    def last_row(self, file: str, audio: str) -> tuple[Value, dict[str, Any]] | None:
        """A recording's result and its options, whichever options and release it is from."""
        stamp = self.stamp(file)
        rows = [
            (entry.stamp.path == stamp.path, entry.offset)
            for (kind, _), entry in self._entries.items()
            if kind == self._kind and (entry.digest == audio or entry.stamp[1:] == stamp[1:])
        ]
        row = self._log.read(max(rows)[1]) if rows else {}
        value = self.job.from_fields(row) if self.job.key in row else None
        return None if value is None else (value, row[KEY].get("options", {}))

    def mended(self, file: str, value: Value) -> Value | StemError:
        """`value`, which `recall` gave or `add` took, or else the result for a mended grid."""
        if self._options["method"] != MENDED_METHOD or not self.mends:
            return value
        stamp = self.stamp(file)
        try:
            if mend := self.mends.get(audio := self.audio_of(stamp)):
                return self.job.with_grid(file, mend.trusted)
        except StemError as error:
            return StemError(f"{file}: {str(error).removeprefix(f'{file}: ')}")
        if self.mends.is_replaced(stamp.path, audio):
            return self.job.with_warning(value, _REPLACED)
        return value

    def add(self, stamp: Stamp, result: Value | StemError, digest: str | None) -> None:
        if isinstance(result, StemError):
            self._append(stamp, error_row(stamp.file, result))
        else:
            self._append(stamp, self.job.to_fields(result), audio=digest)

    def close(self) -> None:
        """Drop the rows that later ones have superseded."""
        try:
            if len(offsets := self._rows_to_keep()) < self._log.lines:
                self._log.keep_only(offsets)
        finally:
            self._log.close()

    def _append(self, stamp: Stamp, fields: Row, **more: str | None) -> None:
        about = {
            "version": VERSION,
            "path": well_formed(stamp.path),
            "size": stamp.size,
            "modified": stamp.modified,
            "options": self._options,
        }
        if about["path"] != stamp.path:  # spelled out, it could be another file's name
            about["exact_path"] = quote(stamp.path, errors="surrogatepass")
        head = {KEY: about | more, "file": well_formed(stamp.file)}
        row = head | fields | head
        self._index(self._log.append(row), row)

    def _value(self, offset: int) -> Value | None:
        return self.job.from_fields(self._log.read(offset))

    def _index(self, offset: int, row: Row) -> None:
        about = row[KEY]
        size, modified = (_if_of(int | float, about.get(key)) for key in ("size", "modified"))
        stamp = Stamp(row["file"], _exact_path(row), size, modified)
        audio = _if_of(str, about.get("audio"))
        is_usable = about.get("options") == self._options and self.job.key in row
        kind = method_of(row) or "", is_excerpt(about.get("options"))
        self._entries[kind, stamp.path] = _Entry(offset, stamp, audio, is_usable, _summary(row))
        if is_usable and audio:
            self._offsets[audio] = offset
            self._lengths.add(audio.partition("-")[0])

    def _rows_to_keep(self) -> list[int]:
        """All but the old rows of moved files, which are gone and have a later row elsewhere.

        A like name is no sign of a move: the file may be another "01.mp3" on an unplugged drive.
        A row with no digest of its audio is known by its name, size and time together.
        """
        newest: dict[tuple[_Kind, object], int] = {}
        for (kind, _), (offset, stamp, audio, *_) in self._entries.items():
            for key in (kind, audio), (kind, (stamp.file, *stamp[2:])):
                newest[key] = max(offset, newest.get(key, 0))
        return [
            offset
            for (kind, path), (offset, stamp, audio, *_) in self._entries.items()
            if offset == newest[kind, audio or (stamp.file, *stamp[2:])] or os.path.lexists(path)
        ]


def _if_of(kind: type | UnionType, value: object) -> Any:
    """A damaged row may hold anything."""
    return value if isinstance(value, kind) else None


def _summary(row: Row) -> Summary | None:
    try:
        return summary_of_row(row)
    except (KeyError, TypeError, ValueError, OverflowError, StemError):
        return None


def _exact_path(row: Row) -> str:
    """The absolute path of a row's file, with any bytes that are not UTF-8."""
    if isinstance(exact := row[KEY].get("exact_path"), str):
        with suppress(ValueError):
            return unquote(exact, errors="surrogatepass")
    return str(row[KEY].get("path"))
