"""What rekordbox's and Traktor's collections have in common."""

import os
import sys
import unicodedata
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..._analysis import Analysis
from ..._errors import StemError
from ..._library.folders import identity
from ..._writing.guard import Kind
from ..timing import lateness
from .document import Document, child, read_document, xml_text
from .grid import Grid, lay_out

PLAYLIST = "Check these"
# A collection without this may be the user's only copy, so it is never replaced.
_MARK = " Written by stem-tempo "


class Track(NamedTuple):
    path: str
    title: str
    artist: str
    seconds: float


class Collection(ABC):
    """A new collection, or the user's own from the file `into`, to which tracks are added."""

    program: ClassVar[str]
    extension: ClassVar[str]
    root_name: ClassVar[str]
    entry_name: ClassVar[str]
    count_name: ClassVar[str]

    def __init__(self, into: str | None = None) -> None:
        self._document = Document(self._empty()) if into is None else read_document(into)
        self._root = self._document.root
        if self._root.tag != self.root_name:
            raise StemError(f"{into}: it is not a {self.program} collection")
        self._tracks = child(self._root, "COLLECTION")
        self._entries: dict[str, Element] = {}
        for entry in self._tracks.findall(self.entry_name):
            if (path := self._path(entry)) and "\0" not in path:
                self._entries.setdefault(_one_spelling(_in_locale(path)), entry)
        self._doubts: dict[Element, bool] = {}

    @classmethod
    def kind(cls) -> Kind:
        signs = (f"<!--{_MARK}-->".encode(), f"<{cls.root_name}".encode())
        name = f"a {cls.program} collection that stem-tempo wrote"
        return Kind(name, lambda head: all(sign in head for sign in signs))

    def has_grid(self, path: str) -> bool:
        entry = self._entries.get(_one_spelling(path))
        return entry is not None and bool(self._markers(entry))

    def add_plain(self, track: Track) -> Element:
        """The track's entry, which is made, with no tempo, if it is new."""
        if (entry := self._entries.get(_one_spelling(track.path))) is None:
            title, artist = xml_text(track.title), xml_text(track.artist)
            entry = self._new_entry(Track(identity(track.path), title, artist, track.seconds))
            self._tracks.append(entry)
        return entry

    def add(self, track: Track, found: Analysis, *, shift: float, is_doubtful: bool) -> bool:
        """Add the track if it is new, give it the grid of `found`, and say if there was one."""
        grid = lay_out(found, lateness(self.program, track.path) + shift / 1000)
        entry = self.add_plain(track)
        if found.bpm is not None and (grid or not self._markers(entry)):
            self._set_bpm(entry, found.bpm)
        if grid:
            self._set_grid(entry, grid)
            self._doubts[entry] = is_doubtful
        return grid is not None

    def to_bytes(self) -> bytes:
        self._tracks.set(self.count_name, str(len(self._tracks.findall(self.entry_name))))
        self._update_playlist()
        ElementTree.indent(self._root)
        theirs = [remark for remark in self._document.remarks if remark.text != _MARK]
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f"<!--{_MARK}-->",
            *(ElementTree.tostring(element, "unicode") for element in [*theirs, self._root]),
        ]
        return "\n".join([*lines, ""]).encode()

    def _update_playlist(self) -> None:
        """List the doubtful grids. What an earlier run listed stays, unless it has a new grid."""
        playlist = self._playlist()
        doubts = {self._key(entry, playlist): doubt for entry, doubt in self._doubts.items()}
        playlist[:] = [item for item in playlist if self._listed_key(item) not in doubts]
        playlist.extend(self._listing(key) for key, doubt in doubts.items() if doubt)
        playlist.set(self.count_name, str(len(playlist.findall(self.entry_name))))

    @abstractmethod
    def _empty(self) -> Element:
        """The root of a collection with no tracks."""

    @abstractmethod
    def _path(self, entry: Element) -> str | None:
        """Where an entry's file is on this machine."""

    @abstractmethod
    def _new_entry(self, track: Track) -> Element: ...

    @abstractmethod
    def _markers(self, entry: Element) -> list[Element]: ...

    @abstractmethod
    def _set_bpm(self, entry: Element, bpm: float) -> None: ...

    @abstractmethod
    def _set_grid(self, entry: Element, grid: Grid) -> None: ...

    @abstractmethod
    def _playlist(self) -> Element:
        """The element that holds the items of our playlist, which is made if need be."""

    @abstractmethod
    def _key(self, entry: Element, playlist: Element) -> str:
        """The text by which `playlist` names an entry."""

    @abstractmethod
    def _listing(self, key: str) -> Element:
        """An item of a playlist."""

    @abstractmethod
    def _listed_key(self, item: Element) -> str | None: ...


def _in_locale(path: str) -> str:
    """A collection's UTF-8 path as Python names that file, in a locale that may not be UTF-8."""
    return path if sys.platform == "win32" else os.fsdecode(path.encode(errors="surrogateescape"))


def _one_spelling(path: str) -> str:
    """The same for every way of naming a file. Programs differ in how they compose accents."""
    name = unicodedata.normalize("NFC", os.path.realpath(path))
    return name.casefold() if sys.platform in ("darwin", "win32") else name
