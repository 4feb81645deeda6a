"""Reading labels or estimates from a file or a folder, whatever their format."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ..._errors import StemError, describe
from ..._library.folders import identity, walk
from .annotation import Annotation, Entry, Problem
from .json import is_json, read_jams, read_rows
from .numbers import read_beats, read_either, read_tempo
from .tables import read_table
from .text import GUESSED, MAX_BYTES, blaming, read_text

# The files that each describe one recording. Where several do, the first one here wins.
_READERS: dict[str, Callable[[str], Annotation]] = {
    "bpm": read_tempo,
    "tempo": read_tempo,
    "mirex": read_tempo,
    "jams": read_jams,
    "beats": read_beats,
    "txt": read_either,
    "csv": read_either,
    "tsv": read_either,
}
_SIDECAR = re.compile(rf"(?is)(.+?)\.({'|'.join(_READERS)})(\.txt|\.csv|\.tsv)?")
_LARGEST_UNKNOWN = 1 << 22  # bytes; a data set's table of metadata is not worth reading
_TABLE = re.compile(r"labels\.(csv|tsv|txt|jsonl)", re.IGNORECASE)


def read_file(path: Path, column: str | None, problems: list[Problem]) -> list[Entry]:
    """A table or JSON rows about many recordings, or a file about one."""
    with blaming(path):
        text = read_text(path, problems)
        if (match := _SIDECAR.fullmatch(path.name)) and not _may_be_anything(match):
            return [Entry(match[1], _READERS[match[2].lower()](text).with_tempo_of_beats())]
        try:
            return read_rows(text, column) if is_json(text) else read_table(text, column)
        except StemError as error:
            if Problem(GUESSED, str(path)) in problems:
                raise StemError(f"{error}; it is not UTF-8, which may be why") from error
            raise


def read_sidecars(
    folder: Path, problems: list[Problem], *, others: Iterable[Path] = ()
) -> list[Entry]:
    """One entry for each recording that files under `folder` describe, leaving out `others`."""
    found: dict[str, Annotation] = {}
    for path, match in _sidecars(folder, others):
        name = path.relative_to(folder).with_name(match[1]).as_posix()
        limit = _LARGEST_UNKNOWN if _may_be_anything(match) else MAX_BYTES
        try:
            with blaming(path):
                annotation = _READERS[match[2].lower()](read_text(path, [], limit))
        except StemError as error:
            if not _may_be_anything(match):
                raise
            # Most such files are notes, lyrics or tables, which are no reason to stop.
            cause = str(error.__cause__)
            problems.append(Problem(f"passed over, because {cause}", str(path)))
            continue
        before = found.get(name, Annotation())
        source = f"{before.source} with {path.name}" if before.source else str(path)
        found[name] = replace(before.completed_by(annotation), source=source)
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


def without_kind(name: str) -> str:
    """`name` less any folder for one kind of file: "tempo/a" and "beats/a" are one recording."""
    *folders, last = name.split("/")
    return "/".join([*(folder for folder in folders if folder.lower() not in _READERS), last])


def _may_be_anything(name: re.Match[str]) -> bool:
    """Whether a file's ending leaves it open that it is not about one recording."""
    return _READERS[name[2].lower()] is read_either or (name[3] or ".txt").lower() != ".txt"


def _sidecars(folder: Path, others: Iterable[Path]) -> list[tuple[Path, re.Match[str]]]:
    """Each file that may describe a recording, with its name's parts, in order of precedence."""
    skipped = {str(path.resolve()) for path in others}
    files = walk(str(folder), set(skipped), frozenset(f".{kind}" for kind in _READERS))
    paths = sorted(Path(file) for file in files if identity(file) not in skipped)
    named = [(p, _SIDECAR.fullmatch(p.name)) for p in paths if not _TABLE.fullmatch(p.name)]
    found = [(path, match) for path, match in named if match and path.is_file()]
    return sorted(found, key=lambda pair: list(_READERS).index(pair[1][2].lower()))
