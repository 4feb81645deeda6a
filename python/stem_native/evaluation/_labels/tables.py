"""CSV and TSV tables, with a row for each recording."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from ..._errors import StemError, quote
from .annotation import Annotation, Entry, of_pair, of_tempo
from .meters import meter_of_text
from .names import without_audio_extension
from .text import Row, blaming, is_blank, number, number_or_blank, plain_heading, split_rows

SEPARATORS = "\t;,|"
HEADER_ROWS = 30  # how far down a header is sought
SAMPLE_ROWS = 200  # from which the separator is judged
LONGEST_LINE = 1000  # of a name and a tempo with no separator

# Headings, most telling first, as `plain_heading` spells them.
_NAMES = (
    "file filename filepath path audio audiofile audiopath location "
    "name track trackid trackname tracktitle clip recording song songname songtitle title id"
)
_TEMPI = "bpm tempo tempobpm beatsperminute"
_METERS = ("meter", "metre", "timesignature")
_SUMMARIES = ("total", "sum", "average", "mean", "median")
_PAIRS = ("slow fast strength", "t1 t2 st1", "tempo1 tempo2 salience", "tempo1 tempo2 strength")

# Lines with no separator: as `stem-tempo` prints them, and as in "my song.wav: 120 BPM".
_SPACED = (
    re.compile(r"(?P<tempo>[\d.]+ BPM)  (?P<name>.+)"),
    re.compile(r"no tempo  (?P<name>.+)  \(.*\)(?P<tempo>)"),
    re.compile(r"(?P<name>.*?\S)(?::| [-=])?\s+(?P<tempo>\S+(?: (?i:bpm))?)"),
)


class Columns(NamedTuple):
    """`tempi` is one column, or MIREX's three. A row has nothing from `width` on."""

    name: int
    tempi: tuple[int, ...]
    width: int
    method: int | None = None
    meter: int | None = None


def read_table(text: str, column: str | None) -> list[Entry]:
    """The entries of a table. `column` is the heading of the tempi, if it is not the usual one."""
    readings = _readings(text)
    for rows in readings:
        for index, row in enumerate(rows[:HEADER_ROWS]):
            if columns := _named_columns(row, column):
                return _entries(_below(rows, index), columns)
    rows = readings[0]
    if column is None and (found := _unnamed_columns(rows)):
        start, columns = found
        return _entries(rows[start:], columns)
    # Under a heading in another language, the names still show themselves by their extensions.
    for index, (row, following) in enumerate(pairwise(rows[:HEADER_ROWS])):
        audio = [i for i, cell in enumerate(following.cells) if _is_audio(cell)]
        columns = _named_columns(row, column, audio[0]) if len(audio) == 1 else None
        if columns and columns.name not in columns.tempi:
            return _entries(_below(rows, index), columns)
    if not rows:
        raise StemError("it is empty")
    widest = max(rows[:HEADER_ROWS], key=lambda row: sum(map(bool, row.cells)))
    raise StemError(
        f"it needs columns headed 'file' and {quote(column or 'bpm')}, between commas, semicolons "
        f"or tabs, but line {widest.line} has {', '.join(repr(c[:40]) for c in widest.cells[:12])}"
    )


def _below(rows: list[Row], header: int) -> list[Row]:
    """The rows after a header, which comes again where tables were joined."""
    return [row for row in rows[header + 1 :] if row.cells != rows[header].cells]


def _readings(text: str) -> list[list[Row]]:
    """The rows under each separator. First is the one that leaves a number in the most rows."""
    readings, failures = [], []
    for separator in [mark for mark in SEPARATORS if mark in text] or ",":
        try:
            readings.append([row for row in split_rows(text, separator) if not _is_filler(row)])
        except StemError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    lines = enumerate(text.split("\n"), 1)
    spaced = (Row(n, _spaced_cells(line.strip())) for n, line in lines if line.strip())
    sample = list(islice(spaced, SAMPLE_ROWS))

    def merit(rows: list[Row]) -> int:
        return sum(len(row.cells) > 1 and bool(_numeric(row)) for row in rows[:SAMPLE_ROWS])

    best = max(map(merit, readings))
    if 2 * best < merit(sample):
        return [[*sample, *spaced], *readings]
    # Decimal commas give a number in nearly every row too, so a near tie goes by SEPARATORS.
    return sorted(readings, key=lambda rows: 2 * merit(rows) <= best)


def _is_filler(row: Row) -> bool:
    """Whether a row is Markdown's rule, or the numbers that pandas gives to unnamed columns."""
    if row.line > 1 and row.cells[0][:1] not in ":-":
        return False
    cells = [cell for cell in row.cells if cell]
    is_numbering = row.line == 1 and cells == [str(index) for index in range(len(cells))]
    return is_numbering or all(re.fullmatch(":?--+:?", cell) for cell in cells)


def _spaced_cells(line: str) -> list[str]:
    matches = (pattern.fullmatch(line) for pattern in _SPACED if len(line) <= LONGEST_LINE)
    match = next(filter(None, matches), None)
    return [match["name"], match["tempo"]] if match else [line]


def _named_columns(row: Row, column: str | None, name: int | None = None) -> Columns | None:
    """The columns that `row` heads. `name` is that of the names, if it is known already."""
    headings = [plain_heading(cell) for cell in row.cells]
    headings += [""] * ((name or 0) + 1 - len(headings))

    def find(wanted: Sequence[str]) -> int | None:
        heading = next((word for word in wanted if word in headings), None)
        if heading is not None and headings.count(heading) > 1:
            raise StemError(f"line {row.line}: two columns are headed {heading!r}")
        return None if heading is None else headings.index(heading)

    if name is None and (name := find(_NAMES.split())) is None:
        return None
    meter = next((i for i, heading in enumerate(headings) if heading in _METERS), None)
    if (tempo := find(_TEMPI.split() if column is None else [plain_heading(column)])) is not None:
        method = headings.index("method") if "method" in headings else None
        return Columns(name, (tempo,), len(headings), method, meter)
    if column is not None:
        return None
    for pair in map(str.split, _PAIRS):
        if set(pair) <= set(headings):
            return Columns(name, tuple(map(headings.index, pair)), len(headings), meter=meter)
    likely = [i for i, heading in enumerate(headings) if "bpm" in heading or "tempo" in heading]
    return Columns(name, (likely[0],), len(headings), meter=meter) if len(likely) == 1 else None


def _unnamed_columns(rows: list[Row]) -> tuple[int, Columns] | None:
    """With no known header: the first row of a name and one number or three, and its columns."""
    for start, row in enumerate(rows[:HEADER_ROWS]):
        if not (numeric := _numeric(row)) or len(row.cells) < 2 or row.cells[0].startswith("#"):
            continue
        words = [i for i, cell in enumerate(row.cells) if cell and i not in numeric]
        name = words[0] if words else numeric.pop(0)
        if len(words) > 1 or len(numeric) not in (1, 3):
            return None
        columns = Columns(name, tuple(numeric), max(name, *numeric) + 1)
        while start and _names_audio(rows[start - 1], columns):
            start -= 1
        return start, columns
    return None


def _names_audio(row: Row, columns: Columns) -> bool:
    """Whether a row with no tempo is still a recording's, and not a title."""
    return _is_audio("".join(row.cells[columns.name :][:1]))


def _is_audio(name: str) -> bool:
    return without_audio_extension(name) != name


def _entries(rows: list[Row], columns: Columns) -> list[Entry]:
    entries = []
    while rows and plain_heading("".join(rows[-1].cells[columns.name :][:1])) in _SUMMARIES:
        rows = rows[:-1]
    for line, cells in rows:
        cells = cells + [""] * (columns.width - len(cells))
        name, tempi = cells[columns.name], [cells[i] for i in columns.tempi]
        if cells[0].startswith("#") and (number(tempi[0]) is None or cells[0].startswith("# ")):
            continue  # a comment, and not a song such as "#9 Dream"
        with blaming(f"line {line}"):
            if any(cells[columns.width :]):
                raise StemError(
                    "it has more cells than the table has columns; put quotes round a name or a "
                    "number that has a comma in it"
                )
            if "\n" in name:
                raise StemError("a name has a line break in it; is a quotation mark left open?")
            if not name:
                if all(map(is_blank, tempi)):
                    continue
                raise StemError("it has a tempo but no file")
            meter = None if columns.meter is None else meter_of_text(cells[columns.meter])
            said = _annotation(tempi)
            if meter is not None:
                said = replace(said, meter=meter)
            if columns.method is not None:
                said = replace(said, method=cells[columns.method])
            # A spreadsheet's apostrophe keeps a name such as "-a.mp3" from being a formula.
            entries.append(Entry(re.sub(r"^'(?=\s*[-=+@])", "", name), said))
    return entries


def _annotation(cells: list[str]) -> Annotation:
    values = [number_or_blank(cell) for cell in cells]
    return of_tempo(*values) if len(values) == 1 else of_pair(*values)


def _numeric(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if number(cell) is not None]
