"""Files of numbers about one recording: a tempo, MIREX's two tempi, or beats."""

import re

from ..._errors import StemError
from .annotation import Annotation, of_beats, of_pair, of_tempo
from .text import Row, blaming, is_blank, number, split_rows

LONGEST_BAR = 32  # beats

_SPREADSHEET_ERROR = r"(N/A|[A-Z/0]+[!?])"
# A value that a program failed to work out starts a row of data too, and is no title.
_STARTS_WITH_NUMBER = re.compile(
    rf"""(?i)[\s"',;|[]*([-+]?([.,]?\d|(nan|inf|n/a)\b)|#{_SPREADSHEET_ERROR})"""
)
_COMMENT = re.compile(rf"(?m)^[ \t]*(%|#(?!{_SPREADSHEET_ERROR})).*")
_BAR_AND_BEAT = re.compile(r"\d+[.,:](\d{1,2})")


def read_tempo(text: str) -> Annotation:
    """One tempo, or two and the strength of the first. MIREX 2005 adds two phases."""
    if is_blank(text.strip()):
        return Annotation()
    text = re.sub(r"(?im)^\s*(?:bpm|tempo)\s*[:=]|bpm", " ", text)
    values = [_number(row, cell) for row in _rows(text) for cell in row.cells if cell]
    if not values:
        raise StemError("no line starts with a tempo")
    if len(values) == 1:
        return of_tempo(values[0])
    if len(values) in (3, 5):
        return of_pair(*values[:3])
    raise StemError(
        f"it has {len(values)} numbers, and not one tempo, or two and the first one's strength"
    )


def read_beats(text: str) -> Annotation:
    """A beat a line, perhaps with its place in the bar; or all the beats on one line."""
    rows = _rows(text)
    if not rows and re.search(r"\d", _COMMENT.sub("", text)):
        raise StemError("no line starts with a time in seconds")
    if len(rows) == 1 and len(rows[0].cells) > 3:
        return of_beats(_number(rows[0], cell) for cell in rows[0].cells if cell)
    times = [_number(row, row.cells[0]) for row in rows]
    columns = [[(row.cells + ["", ""])[i] for row in rows] for i in (1, 2)]  # noqa: RUF005
    # Audacity's second column is the time at which a label ends, and its third is the label.
    ends = [number(cell) or 0 for cell in columns[0]]
    has_ends = bool(rows) and all(end in times[i : i + 2] for i, end in enumerate(ends[:-1]))
    return of_beats(times, _positions(columns[has_ends]))


def read_either(text: str) -> Annotation:
    """For a name that does not say which it holds. A tempo takes one line, and beats many."""
    if not (rows := _rows(text)):
        raise StemError("it holds no tempo and no beats")
    return read_tempo(text) if len(rows) == 1 and len(rows[0].cells) <= 5 else read_beats(text)


def _rows(text: str) -> list[Row]:
    """The rows of numbers, less comments, any title or header, and empty leading columns."""
    lines = text.split("\n")
    data = [n for n, line in enumerate(lines) if _STARTS_WITH_NUMBER.match(line)]
    if not data:
        return []
    kept = [
        "" if n < data[0] or _COMMENT.match(line) else line.strip() for n, line in enumerate(lines)
    ]
    separator = _separator([lines[n].strip() for n in data])
    if separator == " ":
        kept = [" ".join(line.split()) for line in kept]
    rows = split_rows("\n".join(kept), separator)
    first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, row.cells[first:]) for row in rows]


def _separator(lines: list[str]) -> str:
    """A comma separates only where it cannot be the decimal mark."""
    text = "\n".join(lines)
    if any(mark in text for mark in ";|"):
        return ";" if ";" in text else "|"
    if "," not in text or "\t" in text:
        return " "
    only_commas = not any(" " in line for line in lines)
    has_two = any(line.count(",") > 1 for line in lines)
    is_certain = "." in text or '",' in text or ", " in text or (only_commas and has_two)
    if is_certain and len(lines) > 1 and has_two and not re.search(r'[." ]', text):
        raise StemError("commas seem to be both the decimal mark and the separator; use tabs")
    return "," if is_certain else " "


def _positions(cells: list[str]) -> list[float]:
    """Places in the bar, from "3" or from "12.3". Empty if the cells hold something else."""
    places = [number(cell) or 0 for cell in cells]
    if not all(place.is_integer() for place in map(float, places)):
        matches = [_BAR_AND_BEAT.fullmatch(cell) for cell in cells]
        places = [int(match[1]) for match in matches if match] if all(matches) else []
    # Beats that are merely numbered never come back to 1.
    counts_up = len(places) > 8 and places == list(range(1, len(places) + 1))
    return [] if counts_up or max(places, default=0) > LONGEST_BAR else places


def _number(row: Row, cell: str) -> float:
    with blaming(f"line {row.line}"):
        if (value := number(cell)) is None:
            raise StemError(f"{cell[:40]!r} is not a number")
    return value
