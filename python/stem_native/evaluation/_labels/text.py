"""Text as editors and spreadsheets save it: encodings, separators and numbers."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..._errors import StemError, describe
from .annotation import Problem

MAX_BYTES = 1 << 29
MAX_LINE_BYTES = 1 << 20
MAX_JSON_LINE_BYTES = 1 << 25  # a row may hold the beats of two days
_CHUNK_BYTES = 1 << 16

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff[]*\{")  # in any Unicode encoding
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
GUESSED = "not UTF-8, so read as Windows-1252; if that garbles a name, save it as UTF-8"
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)\s*(?:bpm)?")
_NOTHING = {"", "-", "–", "\N{EM DASH}", "?", "na", "n/a", "#n/a", "nan", "none", "null"}


class Row(NamedTuple):
    line: int
    cells: list[str]


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Lead the message of any `StemError` with the file or line that it is about."""
    try:
        yield
    except StemError as error:
        raise StemError(f"{place}: {error}") from error


def read_text(path: Path, problems: list[Problem], limit: int = MAX_BYTES) -> str:
    """A file's text, with plain line ends. An encoding that had to be guessed is a problem."""
    try:
        data = _read_within_limits(path, limit)
    except (OSError, ValueError) as error:
        raise StemError(f"cannot read: {describe(error)}") from error
    if data.startswith(_WORKBOOKS):
        raise StemError("it is a workbook or an archive; save the sheet as CSV")
    marked = _encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise StemError(f"it starts as {marked.upper()} text, but is damaged") from error
        # Only the bytes that are not UTF-8, since a table may have been edited in both.
        text = _STRAY_BYTE.sub(_as_western, data.decode("utf-8", "surrogateescape"))
        problems.append(Problem(GUESSED, str(path)))
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise StemError("it has NUL bytes, so it is not plain text")
    text = re.sub("\r+\n?", "\n", text.replace("\ufeff", ""))
    return re.sub(r"(?m)^```\w*$", "", text)  # the fence round text copied from a web page


def split_rows(text: str, separator: str) -> list[Row]:
    """The rows that hold anything, with their cells trimmed."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise StemError(f"line {reader.line_num}: {error}") from error
    return [row for row in rows if any(row.cells)]


def plain_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def number(cell: str) -> float | None:
    """The number in a cell, or `None`. No tempo or beat needs a separator of thousands."""
    # Brackets come from printing an array of one value, which is how librosa gives a tempo.
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", cell).strip("'[] ").lower())
    return float(match[1].replace(",", ".")) if match else None


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


def number_or_blank(cell: str) -> float | None:
    if (value := number(cell)) is None and not is_blank(cell):
        raise StemError(f"{cell[:40]!r} is not a number")
    return value


def _read_within_limits(path: Path, limit: int) -> bytearray:
    data, line_start, size = bytearray(), 0, path.stat().st_size  # a pipe's size is 0
    with path.open("rb") as file:
        while size <= limit and (chunk := file.read(_CHUNK_BYTES)):
            if end := max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1:
                line_start = len(data) + end
            data += chunk
            size = max(size, len(data))
            longest = MAX_JSON_LINE_BYTES if _JSON_START.match(data, 0, 4096) else MAX_LINE_BYTES
            if len(data) - line_start > longest:
                raise StemError(f"a line is longer than the limit of {longest >> 20} MiB")
    if size > limit:
        raise StemError(f"it is larger than the limit of {limit >> 20} MiB")
    return data


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _encoding(data: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of each digit and Latin letter.
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
