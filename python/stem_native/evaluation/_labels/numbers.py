"""Files of numbers about one recording: a tempo, MIREX's two tempi, or beats."""

import re

from ..._errors import StemError
from .annotation import Annotation, median_interval, of_beats, of_pair, of_tempo
from .text import Row, blaming, is_blank, number, plain_heading, split_rows

LONGEST_BAR = 32  # beats
_SLOWEST_UNNAMED = 3  # seconds between beats, in a file whose name does not say that it has beats

# Headings, most telling first, as `plain_heading` spells them.
_TIMES = "time times timestamp beattime beattimes timesec timeseconds seconds sec onset start"
_PLACES = "position beatposition beatinbar beat beatnumber downbeat isdownbeat label"
_DOWNBEAT_WORDS = ("db", "downbeat", "true")
_BEAT_WORD = re.compile(r"[xbd]|db|br|(down|up)?beat|bar|tap|click|new|point|true|false")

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
    values = [_number(row, cell) for row in _rows(text)[0] for cell in row.cells if cell]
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
    rows, headings = _rows(text)
    if not rows and re.search(r"\d", _COMMENT.sub("", text)):
        raise StemError("no line starts with a time in seconds")
    return _beats(rows, headings)


def read_either(text: str) -> Annotation:
    """For a name that does not say which it holds. A tempo takes one line, and beats many.

    Sections, chords and tables of tempi have such names too, and also start with numbers.
    """
    rows, headings = _rows(text)
    if not rows:
        raise StemError("it holds no tempo and no beats")
    if len(rows) == 1 and len(rows[0].cells) <= 5:
        return read_tempo(text)
    if _is_table(rows, headings):
        raise StemError("it is a table of recordings; to use it, name it with --labels")
    if 2 * sum(map(_has_word, rows)) > len(rows):
        raise StemError("its times are marked with words, so they seem to be sections or chords")
    found = _beats(rows, headings)
    if median_interval(found.beats or ()) > _SLOWEST_UNNAMED:
        raise StemError(f"its times are over {_SLOWEST_UNNAMED} s apart, so they are hardly beats")
    return found


def _beats(rows: list[Row], headings: list[str]) -> Annotation:
    if len(rows) == 1 and len(rows[0].cells) > 3 and _heading(headings, _TIMES) is None:
        return of_beats(_number(rows[0], cell) for cell in rows[0].cells if cell)
    time = _heading(headings, _TIMES)
    time = int(_is_numbered(rows)) if time is None else time
    times = [_number(row, cell) for row, cell in zip(rows, _column(rows, time), strict=True)]
    if (place := _heading(headings, _PLACES)) is None or place == time:
        # Audacity's second column is the time at which a label ends, and its third is the label.
        ends = [number(cell) or 0 for cell in _column(rows, time + 1)]
        place = time + 1 + all(end in times[i : i + 2] for i, end in enumerate(ends[:-1]))
    return of_beats(times, _positions(_column(rows, place)))


def _column(rows: list[Row], index: int) -> list[str]:
    return [row.cells[index] if index < len(row.cells) else "" for row in rows]


def _heading(headings: list[str], wanted: str) -> int | None:
    return next((headings.index(word) for word in wanted.split() if word in headings), None)


def _is_numbered(rows: list[Row]) -> bool:
    """Whether the first column only counts the rows, as pandas's does, and times follow it."""
    counts, times = _column(rows, 0), [number(cell) or 0.0 for cell in _column(rows, 1)]
    is_count = any(counts == [str(n + first) for n in range(len(rows))] for first in (0, 1))
    return is_count and times == sorted(times) and not all(map(float.is_integer, times))


def _is_table(rows: list[Row], headings: list[str]) -> bool:
    """Whether the rows are ids with tempi."""
    if _heading(headings, _TIMES) is not None or _is_numbered(rows):
        return False
    # The comma in "2,120" has been taken for a decimal mark.
    rows = [Row(line, cells if cells[1:] else cells[0].split(",")) for line, cells in rows]
    tempi = [number(cell) or 0 for cell in _column(rows, 1)]
    usual = sum(LONGEST_BAR < tempo <= 300 for tempo in tempi)
    return all(map(str.isdigit, _column(rows, 0))) and usual > 0.9 * len(rows)


def _has_word(row: Row) -> bool:
    """Whether a row has a word that is not what people mark a beat with."""
    text = " ".join(cell for cell in row.cells if number(cell) is None and not is_blank(cell))
    return not all(map(_BEAT_WORD.fullmatch, re.findall(r"[^\W\d_]+", text.lower())))


def _rows(text: str) -> tuple[list[Row], list[str]]:
    """The rows of numbers, less comments, any title and empty leading columns; and the headings."""
    lines = text.split("\n")
    data = [n for n, line in enumerate(lines) if _STARTS_WITH_NUMBER.match(line)]
    if not data:
        return [], []
    kept = [
        "" if n < data[0] or _COMMENT.match(line) else line.strip() for n, line in enumerate(lines)
    ]
    separator = _separator([lines[n].strip() for n in data])
    if separator == " ":
        kept = [" ".join(line.split()) for line in kept]
    rows = split_rows("\n".join(kept), separator)
    first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    header = next((line for line in reversed(lines[: data[0]]) if line.strip()), "")
    headings = header.split(separator if separator != " " else "\t" if "\t" in header else None)
    is_header = len(headings) == len(rows[0].cells)
    return (
        [Row(row.line, row.cells[first:]) for row in rows],
        [plain_heading(heading) for heading in headings[first:]] if is_header else [],
    )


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
    places = [number(cell) or int(cell.lower() in _DOWNBEAT_WORDS) for cell in cells]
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
