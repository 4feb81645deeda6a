"""One line for each file's result: text, JSON, CSV or MIREX."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .._analysis import Analysis, Candidate
from .._audio.files import STANDARD_INPUT
from .._errors import StemError, check_number
from .._metrical_levels import other_octave, same_tempo
from .._writing.text import printable, spreadsheet_cell, well_formed
from .folders import identity

CSV_COLUMNS = (
    *("file", "bpm", "confidence", "beats_per_bar", "subdivision", "steady"),
    *("duration", "method", "reason", "warnings", "error"),
    *("beat_confidence", "bar_confidence", "path"),
)
CSV_HEADER = ",".join(CSV_COLUMNS)
# Each doubt, with its field and the confidence under which it is marked.
_DOUBTS = (
    ("tempo?", "confidence", 0.5),
    ("beats?", "beat_confidence", 0.9),
    ("bars?", "bar_confidence", 0.9),
)


class Summary(NamedTuple):
    """What a list of songs shows of an analysis.

    Attributes:
        metre: The commonest time signature, such as "4/4" or "7/8"; empty if bars are not known.
        doubt: The first thing to check by ear: "tempo?", "beats?", "bars?" or nothing.
        sureness: The least of the three confidences. What has no tempo is seldom music, and gets 1.
    """

    bpm: float | None
    metre: str
    doubt: str
    sureness: float


def to_row(file: str, result: Analysis | StemError) -> dict[str, Any]:
    """`file` and every field of the analysis, or `file` and `error`."""
    if isinstance(result, StemError):
        return error_row(file, result)
    return {"file": well_formed(file), **result.to_dict()}


def error_row(file: str, error: StemError) -> dict[str, Any]:
    return {"file": well_formed(file), "error": well_formed(str(error).removeprefix(f"{file}: "))}


def from_row(row: dict[str, Any]) -> Analysis | None:
    """The analysis in a row, or None if the row holds no whole, well-typed one."""
    try:
        return Analysis.from_dict(row)
    except StemError:
        return None


def json_line(file: str, result: Analysis | StemError) -> str:
    return json.dumps(to_row(file, result))


def text_line(file: str, found: Analysis) -> str:
    if found.bpm is None:
        return printable(f"{'no tempo':>10}  {file}  ({found.reason})")
    return printable(f"{found.bpm:6.2f} BPM  {file}")


def terminal_line(file: str, found: Analysis) -> str:
    """`text_line` with the metre, the steadiness and any doubt, for a method that finds them."""
    if found.method != "tracker":
        return text_line(file, found)
    if found.bpm is None:
        return printable(f"{'no tempo':>10}{'':23}{file}  ({found.reason})")
    pace = "steady" if found.steady else "varies"
    _, metre, doubt, _ = summary(found)
    return printable(f"{found.bpm:6.2f} BPM {metre:>4}  {pace}  {doubt:<6}  {file}")


def csv_line(file: str, result: Analysis | StemError, *, is_file: bool = True) -> str:
    """`path` names the file however it was typed. It is empty for the demo and standard input."""
    row = to_row(file, result)
    row["path"] = identity(file) if is_file and file != STANDARD_INPUT else ""
    row["warnings"] = "; ".join(row.get("warnings", ()))
    return csv_cells(row.get(column) for column in CSV_COLUMNS)


def csv_cells(cells: Iterable[object]) -> str:
    line = io.StringIO()
    # Text is always quoted, so that a semicolon in a name starts no cell in any locale.
    csv.writer(line, quoting=csv.QUOTE_NONNUMERIC, lineterminator="").writerow(
        spreadsheet_cell(cell) if isinstance(cell, str) else cell for cell in cells
    )
    return line.getvalue()


def mirex_line(found: Analysis) -> str:
    """The slow tempo, the fast tempo and the slow one's share of the strength; zeros for none."""
    if found.bpm is None:
        return "0.00\t0.00\t0.00"
    slow, fast = sorted(two_tempi(found.bpm, found.candidates), key=lambda c: c.bpm)
    total = slow.strength + fast.strength
    return f"{slow.bpm:.2f}\t{fast.bpm:.2f}\t{slow.strength / total if total else 0.5:.2f}"


def two_tempi(bpm: float, candidates: tuple[Candidate, ...]) -> tuple[Candidate, Candidate]:
    """The reported tempo, and the best candidate that is another tempo."""

    def distance(candidate: Candidate) -> float:
        return max(candidate.bpm / bpm, bpm / candidate.bpm)

    nearest = min(candidates, key=distance, default=Candidate(bpm, 1.0))
    # Where a hint has moved the tempo off every candidate, it takes the winner's strength.
    own = nearest if same_tempo(nearest.bpm, bpm) else candidates[0]
    others = [candidate for candidate in candidates if candidate is not own]
    distinct = [candidate for candidate in others if not same_tempo(candidate.bpm, bpm)]
    octave = Candidate(other_octave(bpm), 0.0)
    return own._replace(bpm=bpm), (distinct or others or [octave])[0]


def summary(found: Analysis) -> Summary:
    return summary_of_row(vars(found))


def summary_of_row(row: Mapping[str, Any]) -> Summary:
    """This needs none of the times. A damaged row raises `KeyError`, `TypeError` or the like."""
    if row["bpm"] is None:
        return Summary(None, "", "", 1.0)
    bar = row["beats_per_bar"]
    notes = [note for _, beats, note in row.get("metres", ()) if beats == bar] or [4]
    doubts = [name for name, key, least in _DOUBTS if row.get(key) is not None and row[key] < least]
    sureness = min(row.get(key) or 0.0 for _, key, _ in _DOUBTS)
    metre = f"{bar}/{notes[0]:.0f}" if bar else ""
    return Summary(check_number("bpm", row["bpm"], 0), metre, "".join(doubts[:1]), sureness)
