"""Finding which recording a name in a table, or the name of a label file, stands for."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from ..._library.folders import EXTENSIONS
from ..._writing.text import printable


class _Name(NamedTuple):
    """A path in the form that is compared. `folders` run from the innermost outward."""

    stem: str
    extension: str
    folders: tuple[str, ...]
    spelling: str


class Fit(NamedTuple):
    """How well a name fits a recording. A greater fit is a better one."""

    shared_folders: int
    extension_allows: bool
    same_folders: bool
    same_spelling: bool


class Directory:
    """Recordings, by their paths from `root`.

    Letter case, the form of accents, the kind of slash and the audio's extension may all differ,
    and a name may have more or fewer leading folders. Of several that fit, the closest wins.
    """

    def __init__(self, root: Path, files: Iterable[str]) -> None:
        self._above = _parse(f"{root.absolute().as_posix()}/_").folders
        self._by_stem: dict[str, list[tuple[str, _Name]]] = defaultdict(list)
        self._parents: set[str] = set()
        for file in files:
            name = _parse(file)
            self._by_stem[name.stem].append((file, name))
            self._parents.update(name.folders[:1])

    def look_up(self, text: str) -> tuple[list[str], Fit]:
        """The recordings that fit `text` best, and how well."""
        wanted = _parse(text)
        fits = {
            file: self._fit(wanted, name)
            for file, name in self._by_stem.get(wanted.stem, ())
            if not self._is_elsewhere(wanted, name)
        }
        best = max(fits.values(), default=Fit(0, False, False, False))
        return [file for file, fit in fits.items() if fit == best], best

    def _fit(self, wanted: _Name, name: _Name) -> Fit:
        pairs = zip(wanted.folders, name.folders + self._above, strict=False)
        shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
        return Fit(
            shared_folders=shared,
            extension_allows=wanted.extension in ("", name.extension),
            same_folders=wanted.folders == name.folders,
            same_spelling=wanted.spelling == name.spelling,
        )

    def _is_elsewhere(self, wanted: _Name, name: _Name) -> bool:
        """Whether `wanted` is in another of our folders: "jazz/01" is never "rock/01"."""
        if not wanted.folders or wanted.folders[0] not in self._parents:
            return False
        return wanted.folders[0] != (name.folders + self._above + ("",))[0]


def without_audio_extension(name: str) -> str:
    """Only a known extension goes, since a name such as "blues.00010" has a dot of its own."""
    stem, dot, extension = name.rpartition(".")
    return stem if stem and dot + extension.lower() in EXTENSIONS else name


def _parse(text: str) -> _Name:
    # Results spell out control characters and stray bytes, so every name is compared that way.
    text = unicodedata.normalize("NFKC", printable(text))
    parts = [part.strip() for part in re.split(r"[/\\]", text)]
    *folders, last = [part for part in parts if part not in ("", ".")] or [""]
    stem = without_audio_extension(last)
    inward = tuple(folder.casefold() for folder in reversed(folders))
    return _Name(stem.casefold().strip(), last[len(stem) :].lower(), inward, stem)
