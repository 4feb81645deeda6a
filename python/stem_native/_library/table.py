"""Results kept as a CSV file, for a spreadsheet. Unlike a results file, it cannot resume a run."""

import codecs
import csv
from os.path import normcase
from pathlib import Path

from .._errors import StemError, describe
from .._writing.guard import Kind, check_replaceable
from .._writing.replace import replacing
from .many import Result
from .row_log import ROW_START
from .rows import CSV_COLUMNS, CSV_HEADER, csv_line

_FILE, _METHOD, _ERROR = map(CSV_COLUMNS.index, ("file", "method", "error"))
# Columns are only ever added at the end, so an older release's header is the start of ours.
_HEADERS = [",".join(CSV_COLUMNS[: last + 1]) for last in range(_ERROR, len(CSV_COLUMNS))]
_HEADER_LINES = {header.encode() for header in _HEADERS}

_TABLE = Kind(
    "a table of results",
    lambda head: head.removeprefix(codecs.BOM_UTF8).split(b"\n")[0].strip() in _HEADER_LINES,
)


def is_table(path: str) -> bool:
    """Whether `path` asks for CSV. A results file is one whatever its name."""
    if Path(path).suffix.lower() != ".csv":
        return False
    try:
        if not Path(path).is_file():
            return True
        with Path(path).open("rb") as file:
            head = file.read(256).removeprefix(codecs.BOM_UTF8).lstrip()
    except OSError:
        return True  # opening it will say what is wrong
    return not (head and ROW_START.startswith(head[: len(ROW_START)]))


class Table:
    """A CSV file, written on closing. Rows that it has for other files or other methods stay."""

    def __init__(self, path: str) -> None:
        check_replaceable(path, _TABLE)
        self._path = path
        self._old = self._read() if Path(path).is_file() else []
        self._new: list[str] = []

    def add(self, file: str, result: Result) -> None:
        self._new.append(csv_line(file, result))

    def close(self) -> None:
        if not self._new:
            return
        done = {_key(cells) for cells in csv.reader(self._new)}
        done |= {(file, "") for file, _ in done}  # an error has no method
        kept = [
            line + ',""' * (len(CSV_COLUMNS) - len(cells))
            for line, cells in self._old
            if _key(cells) not in done
        ]
        check_replaceable(self._path, _TABLE)  # the same run may have made it a results file
        with replacing(self._path) as draft:
            draft.write_bytes("\n".join([CSV_HEADER, *kept, *self._new, ""]).encode())

    def _read(self) -> list[tuple[str, list[str]]]:
        try:
            lines = Path(self._path).read_text(encoding="utf-8-sig").split("\n")[1:]
            rows = [(line, next(csv.reader([line], strict=True))) for line in lines if line.strip()]
        except (OSError, ValueError, csv.Error) as error:
            raise StemError(f"{self._path}: cannot read: {describe(error)}") from error
        if not all(_ERROR < len(cells) <= len(CSV_COLUMNS) for _, cells in rows):
            raise StemError(f"{self._path}: not every line is a result, so it was left alone")
        return rows


def _key(cells: list[str]) -> tuple[str, str]:
    """On Windows, a name is the same with either slash and in either case."""
    return normcase(cells[_FILE]), cells[_METHOD]
