"""Traktor's NML at version 20, where a grid marker is a kind of cue and has its own tempo."""

import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path, PurePath
from xml.etree.ElementTree import Element, SubElement

from ..._errors import StemError
from .collection import PLAYLIST, Collection, Track
from .document import child, insert_before, xml_text
from .grid import Grid, Marker

_VERSION = 20
_SEPARATOR = "/:"
_CUE, _GRID_MARKER, _NO_HOT_CUE = "0", "4", "-1"
_MAC_VOLUMES = Path("/Volumes")


class Traktor(Collection):
    program, extension = "traktor", ".nml"
    root_name, entry_name, count_name = "NML", "ENTRY", "ENTRIES"

    def __init__(self, into: str | None = None) -> None:
        super().__init__(into)
        version = self._root.get("VERSION", "")
        if not (version.isdecimal() and float(version) > _VERSION):
            self._root.set("VERSION", str(_VERSION))

    def _empty(self) -> Element:
        root = Element(self.root_name)
        SubElement(root, "HEAD", COMPANY="www.native-instruments.com", PROGRAM="Traktor")
        SubElement(root, "COLLECTION")
        SubElement(root, "SETS", ENTRIES="0")
        return root

    def _path(self, entry: Element) -> str | None:
        location = entry.find("LOCATION")
        return None if location is None else path_of(location.attrib)

    def _new_entry(self, track: Track) -> Element:
        if xml_text(track.path) != track.path:
            raise StemError(f"{track.path}: NML cannot spell this name; rename the file")
        entry = Element("ENTRY", TITLE=track.title, ARTIST=track.artist)
        SubElement(entry, "LOCATION", location_of(PurePath(track.path)))
        seconds = track.seconds
        SubElement(entry, "INFO", PLAYTIME=str(round(seconds)), PLAYTIME_FLOAT=f"{seconds:.6f}")
        return entry

    def _markers(self, entry: Element) -> list[Element]:
        return entry.findall(f"CUE_V2[@TYPE='{_GRID_MARKER}']")

    def _set_bpm(self, entry: Element, bpm: float) -> None:
        if entry.find("TEMPO") is None:
            insert_before(entry, ("LOUDNESS", "MUSICAL_KEY", "CUE_V2"), [Element("TEMPO")])
        child(entry, "TEMPO").attrib.update(BPM=f"{bpm:.6f}", BPM_QUALITY="100.000000")

    def _set_grid(self, entry: Element, grid: Grid) -> None:
        for old in self._markers(entry):
            if old.get("HOTCUE", _NO_HOT_CUE) == _NO_HOT_CUE:
                entry.remove(old)
            else:  # it is on a pad as well, where it stays as a plain cue
                old.set("TYPE", _CUE)
                old[:] = [element for element in old if element.tag != "GRID"]
        markers: list[Element] = []
        for beat, bpm in _chosen_markers(grid):
            marker = Element(
                "CUE_V2",
                NAME="Beat Marker" if markers else "AutoGrid",
                DISPL_ORDER="0",
                TYPE=_GRID_MARKER,
                START=f"{grid.times[beat] * 1000:.6f}",
                LEN="0.000000",
                REPEATS="-1",
                HOTCUE=_NO_HOT_CUE,
            )
            SubElement(marker, "GRID", BPM=f"{bpm:.6f}")
            markers.append(marker)
        insert_before(entry, ("CUE_V2",), markers)
        entry.set("LOCK", "1")  # or Traktor's own analysis would replace the grid

    def _playlist(self) -> Element:
        top = child(child(self._root, "PLAYLISTS"), "NODE", TYPE="FOLDER", NAME="$ROOT")
        nodes = child(top, "SUBNODES")
        node = nodes.find(f"NODE[@TYPE='PLAYLIST'][@NAME='{PLAYLIST}']")
        if node is None:
            node = SubElement(nodes, "NODE", TYPE="PLAYLIST", NAME=PLAYLIST)
        nodes.set("COUNT", str(len(nodes.findall("NODE"))))
        name = uuid.uuid5(uuid.NAMESPACE_OID, f"stem-tempo {PLAYLIST}").hex
        return child(node, "PLAYLIST", ENTRIES="0", TYPE="LIST", UUID=name)

    def _key(self, entry: Element, playlist: Element) -> str:
        location = child(entry, "LOCATION")
        return "".join(location.get(part, "") for part in ("VOLUME", "DIR", "FILE"))

    def _listing(self, key: str) -> Element:
        item = Element("ENTRY")
        SubElement(item, "PRIMARYKEY", TYPE="TRACK", KEY=key)
        return item

    def _listed_key(self, item: Element) -> str | None:
        key = item.find("PRIMARYKEY")
        return None if key is None else key.get("KEY")


def _chosen_markers(grid: Grid) -> list[Marker]:
    """A beat that is cut short needs no tempo of its own, since the next marker ends it."""
    markers = grid.on_downbeats()
    kept = markers[:1]
    for before, marker, after in zip(markers, markers[1:], markers[2:], strict=False):
        is_cut = after.beat == marker.beat + 1 and marker.bpm > before.bpm and kept[-1] == before
        if not (is_cut and grid.places[marker.beat]):
            kept.append(marker)
    return kept + markers[1:][-1:]


def location_of(path: PurePath) -> dict[str, str]:
    """The volume is a drive on Windows, and a disk's name on a Mac."""
    volume, folders = path.drive, path.parts[1:-1]
    if not volume and len(folders) > 1 and folders[0] == _MAC_VOLUMES.name:
        volume, folders = folders[1], folders[2:]
    volume = volume or _start_up_disk()
    folder = "".join(_SEPARATOR + name for name in (*folders, ""))
    return {"DIR": folder, "FILE": path.name, "VOLUME": volume, "VOLUMEID": volume}


def path_of(location: dict[str, str]) -> str:
    volume = location.get("VOLUME", "")
    path = location.get("DIR", "").replace(_SEPARATOR, "/") + location.get("FILE", "")
    if sys.platform == "win32":
        return volume + path
    disk = f"{_MAC_VOLUMES}/{volume}"  # the start-up disk is there too, as a link to the root
    is_on_disk = volume and (sys.platform == "darwin" or os.path.isdir(disk))  # noqa: PTH112
    return disk + path if is_on_disk else path


def _start_up_disk() -> str:
    """A Mac's name for the disk at the root. Other systems have none."""
    with suppress(OSError):
        for disk in _MAC_VOLUMES.iterdir():
            if disk.is_symlink() and disk.readlink() == Path("/"):
                return disk.name
    return ""
