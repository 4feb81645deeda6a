"""A folder of music, paired with its labels and with other programs' estimates."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..._audio.sources import expanded
from ..._errors import StemError, quote
from ..._library import find_audio
from ...methods import NAMES
from .annotation import Annotation, Entry, Problem
from .names import Directory
from .pairing import Role, by_name, match
from .sources import find_table, read_file, read_sidecars, without_kind

PathLike = str | os.PathLike[str]

NO_AUDIO = "a label with no audio"


@dataclass(frozen=True)
class Clip:
    """A labelled recording. `name` is its path from the folder, or else what the label calls it."""

    name: str
    audio: Path | None
    label: Annotation
    bpm: float


@dataclass(frozen=True)
class Collection:
    """`source` says, for a heading, where the labels came from."""

    folder: Path
    source: str
    clips: tuple[Clip, ...]
    unlabelled: tuple[str, ...]
    problems: tuple[Problem, ...]

    @property
    def playable(self) -> dict[Path, Clip]:
        """The clips that have audio, of which there must be some."""
        if not (found := {clip.audio: clip for clip in self.clips if clip.audio}):
            example = self.clips[0].name
            raise StemError(f"{self.folder}: no audio matches any label, such as {quote(example)}")
        return found

    def systems(self, path: Path, problems: list[Problem]) -> dict[str, dict[str, Annotation]]:
        """The estimates in a results file or folder: by method if it has several, or under ""."""
        is_folder = path.is_dir()
        entries = read_sidecars(path, problems) if is_folder else read_file(path, None, problems)
        if not entries:
            raise StemError(f"{path}: it holds no estimates")
        methods = dict.fromkeys(said.method or "" for _, said in entries if said.method)
        if len(methods) < 2 or not methods.keys() <= set(NAMES):
            return {"": self._estimates(entries, path, problems)}
        found = {
            method: self._estimates(
                [entry for entry in entries if entry.annotation.method == method], path, problems
            )
            for method in methods
        }
        # A method that was run only on other music is not among the systems.
        return {method: said for method, said in found.items() if said} or found

    def _estimates(
        self, entries: list[Entry], path: Path, problems: list[Problem]
    ) -> dict[str, Annotation]:
        """What the entries from `path` say about each clip, by the clip's name."""
        is_folder = path.is_dir()
        names = [clip.name for clip in self.clips]
        directory = Directory(self.folder, [*names, *self.unlabelled])
        role = Role(f"an estimate in {path}", "give each folder as results of its own")
        matched, strays = match(entries, directory, role, problems)
        problems += [Problem(f"an estimate in {path} with no label", e.name) for e in strays]
        found = {name: said for name in names if (said := matched.get(name)) is not None}
        return {n: said.with_tempo_of_beats() for n, said in found.items()} if is_folder else found


def read_collection(
    folder: PathLike,
    labels: PathLike | None = None,
    column: str | None = None,
    *,
    results: tuple[Path, ...] = (),
) -> Collection:
    """Pair the audio under `folder` with its labels. Nothing in `results` is taken for a label."""
    folder = as_path("folder", folder)
    if not isinstance(column, str | None):
        raise StemError(f"column must be a heading, not {quote(column)}")
    if not folder.is_dir():
        raise StemError(
            f"{folder}: {'it is not a folder' if folder.exists() else 'no such folder'}"
        )
    problems: list[Problem] = []
    root = os.path.join(folder, "")  # noqa: PTH118 (a Path for each file would be slow)
    files = [file.removeprefix(root).replace(os.sep, "/") for file in find_audio([folder])]
    where = folder if labels is None else as_path("labels", labels)
    table = find_table(where) if where.is_dir() else where
    others = frozenset(path.resolve() for path in (*results, *filter(None, [table])))
    sidecars = read_sidecars(where if where.is_dir() else folder, problems, others=others)
    if table is None and column is not None:
        raise StemError(f"{where} has no table of labels to take the column {quote(column)} from")
    entries = sidecars if table is None else read_file(table, column, problems)

    matched, strays = match(entries, Directory(folder, files), Role("a label"), problems)
    if table is None:
        strays = [entry._replace(name=without_kind(entry.name)) for entry in strays]
    absent = by_name(strays, Role("a label"), problems)
    labelled = {name: said for name, said in (matched | absent).items() if said is not None}
    if table is None:
        labelled = {name: said.with_tempo_of_beats() for name, said in labelled.items()}
    elif sidecars:  # the table says which recordings count, and the files beside them add beats
        directory = Directory(folder, dict.fromkeys([*files, *absent]))
        role = Role("a label file", "move the table into one folder and name that with --labels")
        beside, strays = match(sidecars, directory, role, problems)
        problems += [Problem("a label file for no known recording", e.name) for e in strays]
        labelled = {name: _with_extras(said, beside.get(name)) for name, said in labelled.items()}

    clips = []
    for name, label in sorted(labelled.items()):
        if label.bpm is None:
            problems.append(Problem("a label with no tempo, left out", name))
        else:
            clips.append(Clip(name, folder / name if name in matched else None, label, label.bpm))
    if not clips:
        raise StemError(_why_no_labels(where, table, problems))
    problems += [Problem(NO_AUDIO, clip.name) for clip in clips if clip.audio is None]
    problems += [Problem("audio with no label, left out", f) for f in files if f not in matched]
    scored = {clip.name for clip in clips}
    unlabelled = tuple(name for name in dict.fromkeys([*files, *absent]) if name not in scored)
    source = f"the label files in {where}" if table is None else str(table)
    source += "" if column is None else f", column {column}"
    return Collection(folder, source, tuple(clips), unlabelled, tuple(problems))


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise StemError(f"{name} must be a path, not {quote(value)}")
    return Path(expanded(os.fsdecode(value)))


def _with_extras(label: Annotation, beside: Annotation | None) -> Annotation:
    if beside is None or label.bpm is None:
        return label
    return label.completed_by(beside)


def _why_no_labels(where: Path, table: Path | None, problems: list[Problem]) -> str:
    if problems:
        cause, file = next((p for p in problems if "left out" in p.cause), problems[0])
        return f"{table or where}: no label is usable ({file}: {cause})"
    if table is not None:
        return f"{table}: it holds no labels"
    return (
        f"{where}: no labels.csv, and no .bpm, .beats, .jams or MIREX files; "
        "if the labels are elsewhere, name them with --labels"
    )
