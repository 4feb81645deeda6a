"""Reading labels or estimates from a file or a folder, whatever their format."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from ..._errors import StemError, describe
from .annotation import Annotation, Entry, Problem
from .json import is_json, read_jams, read_rows
from .numbers import read_beats, read_either, read_tempo
from .tables import read_table
from .text import GUESSED, blaming, read_text

# The files that each describe one recording. Where several do, the earlier here has the last word.
_READERS: dict[str, Callable[[str], Annotation]] = {
    "bpm": read_tempo,
    "tempo": read_tempo,
    "mirex": read_tempo,
    "jams": read_jams,
    "beats": read_beats,
    "txt": read_either,
}
_SIDECAR = re.compile(rf"(.+?)\.({'|'.join(_READERS)})(?:\.txt)?", re.IGNORECASE | re.DOTALL)
_TABLE = re.compile(r"labels\.(csv|tsv|txt|jsonl)", re.IGNORECASE)


def read_file(path: Path, column: str | None, problems: list[Problem]) -> list[Entry]:
    """A table or JSON rows about many recordings, or a file about one."""
    with blaming(path):
        text = read_text(path, problems)
        if (match := _SIDECAR.fullmatch(path.name)) and (kind := match[2].lower()) != "txt":
            return [Entry(match[1], _READERS[kind](text).with_tempo_of_beats())]
        try:
            return read_rows(text, column) if is_json(text) else read_table(text, column)
        except StemError as error:
            if Problem(GUESSED, str(path)) in problems:
                raise StemError(f"{error}; it is not UTF-8, which may be why") from error
            raise


def read_sidecars(
    folder: Path, problems: list[Problem], *, others: frozenset[Path] = frozenset()
) -> list[Entry]:
    """One entry for each recording that files under `folder` describe, leaving out `others`."""
    found: dict[str, Annotation] = {}
    for _, name, path, kind in sorted(_sidecars(folder, others)):
        try:
            with blaming(path):
                annotation = _READERS[kind](read_text(path, []))
        except StemError as error:
            if kind != "txt":
                raise
            # Most text files are notes or lyrics, which are no reason to stop.
            cause = str(error.__cause__)
            problems.append(Problem(f"passed over, because {cause}", str(path)))
            continue
        found[name] = found.get(name, Annotation()).completed_by(annotation)
    return [Entry(*item) for item in found.items()]


def find_table(folder: Path) -> Path | None:
    """The folder's labels.csv, or the like."""
    try:
        tables = sorted(path for path in folder.iterdir() if _TABLE.fullmatch(path.name))
    except OSError as error:
        raise StemError(f"{folder}: cannot read: {describe(error)}") from error
    if len(tables) > 1:
        names = " and ".join(path.name for path in tables)
        raise StemError(f"{folder} has both {names}; name the one that holds the labels")
    return tables[0] if tables else None


def _sidecars(folder: Path, others: frozenset[Path]) -> list[tuple[int, str, Path, str]]:
    """The rank of each file's kind, its recording's name, its path and its kind."""
    found = []
    visited = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        if (real := Path(parent).resolve()) in visited or real in others:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        for file in files:
            is_hidden = file.startswith(".") and not file.startswith("..")
            if is_hidden or _TABLE.fullmatch(file) or real / file in others:
                continue
            if (match := _SIDECAR.fullmatch(file)) and (path := Path(parent, file)).is_file():
                name, kind = path.relative_to(folder).with_name(match[1]), match[2].lower()
                found.append((list(_READERS).index(kind), name.as_posix(), path, kind))
    return found
