"""A folder of music, paired with its labels and with other programs' estimates."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from ..._audio.sources import as_path
from ..._errors import StemError, quote
from ..._library import find_audio
from ...methods import NAMES
from .annotation import Annotation, Problem
from .names import Directory
from .pairing import Matches, Role, by_name, match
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
    """Labelled recordings. `source` says where the labels came from, for the report's heading."""

    folder: Path
    source: str
    clips: tuple[Clip, ...]
    unlabelled: tuple[str, ...]
    problems: tuple[Problem, ...]

    @property
    def playable(self) -> dict[Path, Clip]:
        """The clips that have audio. Raises `StemError` if none has."""
        if not (found := {clip.audio: clip for clip in self.clips if clip.audio}):
            example = self.clips[0].name
            raise StemError(f"{self.folder}: no audio matches any label, such as {quote(example)}")
        return found

    def estimates(self, path: Path, problems: list[Problem]) -> dict[str, dict[str, Annotation]]:
        """The estimates in a results file or folder, by method and then by the clip's name.

        Unless there are several of our own methods, all the estimates are under "".
        """
        is_folder = path.is_dir()
        entries = read_sidecars(path, problems) if is_folder else read_file(path, None, problems)
        if not entries:
            raise StemError(f"{path}: it holds no estimates")
        methods = dict.fromkeys(said.method for _, said in entries if said.method)
        has_several = len(methods) > 1 and methods.keys() <= set(NAMES)
        names = dict.fromkeys(clip.name for clip in self.clips)
        directory = Directory(self.folder, [*names, *self.unlabelled])
        role = Role(f"an estimate in {path}", "give each folder as results of its own")
        found = {}
        for method in methods if has_several else [""]:
            own = [entry for entry in entries if method in ("", entry.annotation.method)]
            matched, strays = match(own, directory, role, problems)
            problems += [Problem(f"{role.what} with no label", entry.name) for entry in strays]
            found[method] = {
                n: said.with_tempo_of_beats() if is_folder else said
                for n, said in matched.items()
                if said and n in names
            }
        # A method that was run only on other music gets no row.
        return {method: said for method, said in found.items() if said} or found


def read_collection(
    folder: PathLike,
    labels: PathLike | None = None,
    column: str | None = None,
    *,
    results: tuple[Path, ...] = (),
) -> Collection:
    """Pair the audio under `folder` with its labels. Nothing in `results` is taken for a label."""
    folder = Path(as_path("folder", folder))
    where = folder if labels is None else Path(as_path("labels", labels))
    if not isinstance(column, str | None):
        raise StemError(f"column must be a heading, not {quote(column)}")
    if not folder.is_dir():
        cause = "it is not a folder" if folder.exists() else "no such folder"
        raise StemError(f"{folder}: {cause}")
    root = os.path.join(folder, "")  # noqa: PTH118 (a Path for each file would be slow)
    files = [file.removeprefix(root).replace(os.sep, "/") for file in find_audio([folder])]
    table = find_table(where) if where.is_dir() else where
    if table is None and column is not None:
        raise StemError(f"{where} has no table of labels to take the column {quote(column)} from")

    problems: list[Problem] = []
    others = [*results, table] if table else results
    sidecars = read_sidecars(where if where.is_dir() else folder, problems, others=others)
    entries = sidecars if table is None else read_file(table, column, problems)
    matched, strays = match(entries, Directory(folder, files), Role("a label"), problems)
    if table is None:
        strays = [entry._replace(name=without_kind(entry.name)) for entry in strays]
    labelled = matched | by_name(strays, Role("a label"), problems)
    names = dict.fromkeys([*files, *labelled])
    beside: Matches = {}
    if table and sidecars:  # the table says which recordings count, and these files add the beats
        role = Role("a label file", "move the table into one folder and name that with --labels")
        beside, strays = match(sidecars, Directory(folder, names), role, problems)
        problems += [Problem("a label file for no known recording", e.name) for e in strays]

    clips = []
    for name, label in sorted((name, said) for name, said in labelled.items() if said):
        if (bpm := (label if table else label.with_tempo_of_beats()).bpm) is None:
            problems.append(Problem("a label with no tempo, left out", name))
            continue
        label = replace(label, bpm=bpm).completed_by(beside.get(name) or Annotation())
        clips.append(Clip(name, folder / name if name in matched else None, label, bpm))
        del names[name]
    if not clips:
        raise StemError(_why_no_labels(where, table, problems))
    problems += [Problem(NO_AUDIO, clip.name) for clip in clips if clip.audio is None]
    problems += [Problem("audio with no label, left out", f) for f in files if f not in matched]
    source = f"the label files in {where}" if table is None else str(table)
    source += "" if column is None else f", column {column}"
    return Collection(folder, source, tuple(clips), tuple(names), tuple(problems))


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
