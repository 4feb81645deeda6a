"""A folder of music, paired with its labels and with other programs' estimates."""

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from ..._errors import StemError
from ..._library import find_audio
from ...methods import NAMES
from .annotation import Annotation, Entry, Problem
from .names import Directory, Fit
from .sources import find_table, read_file, read_sidecars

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
            raise StemError(f"{self.folder}: no audio matches any label, such as {example!r}")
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
        matched, strays = _match(entries, directory, f"an estimate in {path}", problems)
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
        raise StemError(f"column must be a heading, not {column!r}")
    if not folder.is_dir():
        raise StemError(
            f"{folder}: {'it is not a folder' if folder.exists() else 'no such folder'}"
        )
    problems: list[Problem] = []
    files = [Path(file).relative_to(folder).as_posix() for file in find_audio([folder])]
    where = folder if labels is None else as_path("labels", labels)
    table = find_table(where) if where.is_dir() else where
    others = frozenset(path.resolve() for path in (*results, *filter(None, [table])))
    sidecars = read_sidecars(where if where.is_dir() else folder, problems, others=others)
    if table is None and column is not None:
        raise StemError(f"{where} has no table of labels to take the column {column!r} from")
    entries = sidecars if table is None else read_file(table, column, problems)

    matched, strays = _match(entries, Directory(folder, files), "a label", problems)
    absent = _distinct([(entry.name, entry.annotation) for entry in strays], "a label", problems)
    labelled = {name: said for name, said in (matched | absent).items() if said is not None}
    if table is None:
        labelled = {name: said.with_tempo_of_beats() for name, said in labelled.items()}
    else:  # the table says which recordings count, and the files beside them add beats
        directory = Directory(folder, dict.fromkeys([*files, *absent]))
        beside, strays = _match(sidecars, directory, "a label file", problems)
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
        raise StemError(f"{name} must be a path, not {value!r}")
    return Path(value)


def _match(
    entries: list[Entry], directory: Directory, what: str, problems: list[Problem]
) -> tuple[dict[str, Annotation | None], list[Entry]]:
    """Each recording's annotation, or `None` if it has two; and the entries that fit none."""
    claims: dict[str, list[tuple[Fit, Entry]]] = defaultdict(list)
    strays = []
    for entry in entries:
        files, fit = directory.look_up(entry.name)
        if len(files) == 1:
            claims[files[0]].append((fit, entry))
        elif files:
            cause = f"{what} that matches more than one recording, left out"
            problems.append(Problem(cause, f"{entry.name} ({', '.join(files)})"))
        else:
            strays.append(entry)
    kept = []
    for file, rivals in claims.items():
        # Only a folder or an extension can show that two names are for different recordings.
        nearest = max(fit[:2] for fit, _ in rivals)
        kept += [(file, entry.annotation) for fit, entry in rivals if fit[:2] == nearest]
        strays += [entry for fit, entry in rivals if fit[:2] != nearest]
    return _distinct(kept, what, problems), strays


def _distinct(
    named: list[tuple[str, Annotation]], what: str, problems: list[Problem]
) -> dict[str, Annotation | None]:
    grouped = defaultdict(list)
    for name, annotation in named:
        grouped[name].append(annotation)
    found = {name: _reconciled(group) for name, group in grouped.items()}
    for name, group in grouped.items():
        if found[name] is None:
            problems.append(Problem(f"{what} given twice with different values, left out", name))
        elif len(set(group)) < len(group):
            problems.append(Problem(f"{what} given twice, counted once", name))
    return found


def _reconciled(group: list[Annotation]) -> Annotation | None:
    """All that the annotations say, such as a tempo and beats from two folders, if they agree."""
    whole = Annotation()
    for annotation in group:
        whole = whole.completed_by(annotation)
    return whole if all(said.completed_by(whole) == whole for said in group) else None


def _with_extras(label: Annotation, beside: Annotation | None) -> Annotation:
    if beside is None or label.bpm is None:
        return label
    return label.completed_by(beside)


def _why_no_labels(where: Path, table: Path | None, problems: list[Problem]) -> str:
    if problems:
        return f"{table or where}: no label is usable ({problems[0].file}: {problems[0].cause})"
    if table is not None:
        return f"{table}: it holds no labels"
    return (
        f"{where}: no labels.csv, and no .bpm, .beats, .jams or MIREX files; "
        "if the labels are elsewhere, name them with --labels"
    )
