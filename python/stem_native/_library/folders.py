"""Finding the audio files in folders."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from .._audio.files import STANDARD_INPUT
from .._audio.sources import expanded

_AUDIO = (
    "aac ac3 aif aifc aiff alac amr ape au bwf caf dff dsf dts eac3 flac m4a m4b m4r mka mp1 mp2 "
    "mp3 mpc mpga oga ogg oma opus ra rf64 shn spx tak tta w64 wav wave weba wma wv"
)
# Not ".ts", which in most folders is TypeScript.
_VIDEO = "3gp asf avi flv m2ts m4v mkv mov mp4 mpeg mpg ogv vob webm wmv"
EXTENSIONS = frozenset(f".{extension}" for extension in f"{_AUDIO} {_VIDEO}".split())

# Where Windows and network drives keep deleted files and thumbnails.
_SYSTEM_FOLDERS = {"$RECYCLE.BIN", "System Volume Information", "#recycle", "@eaDir", "__MACOSX"}


def find_audio(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Each of `paths` once, with a folder replaced by the audio files under it, sorted by name.

    Hidden folders, and files that lack an audio or video extension, are passed over. A path that
    is named outright is kept whatever it is, and so is a folder that cannot be listed: opening it
    will say what is wrong.
    """
    return list(find_by_identity(paths).values())


def find_by_identity(paths: Iterable[str | os.PathLike[str]]) -> dict[str, str]:
    """The files of `find_audio`, each under its `identity`."""
    found: dict[str, str] = {}
    visited: set[str] = set()
    resolve = cache(os.path.realpath)
    for path in map(os.fsdecode, paths):
        for file in walk(expanded(path), visited) if is_folder(path) else [path]:
            found.setdefault(identity(file, resolve), file)
    return found


def is_folder(path: object) -> bool:
    if not isinstance(path, str | os.PathLike) or path == STANDARD_INPUT:
        return False
    return os.path.isdir(expanded(os.fsdecode(path)))  # noqa: PTH112 (never raises)


def identity(path: str, resolve: Callable[[str], str] = os.path.realpath) -> str:
    """The same name for every path that leads to one entry of a folder."""
    if path == STANDARD_INPUT or "\0" in path:
        return path
    folder, name = os.path.split(expanded(path))
    return os.path.join(resolve(folder), name)  # noqa: PTH118 (pathlib is too slow for a library)


def walk(root: str, visited: set[str], extensions: frozenset[str] = EXTENSIONS) -> Iterator[str]:
    """The files under `root`. `visited` has the real paths of the folders to skip, and grows."""
    pending = [(root, True)]
    links: list[tuple[str, bool]] = []  # followed last, so a folder keeps its real name
    while pending or links:
        path, has_entries = pending.pop() if pending else links.pop(0)
        if not has_entries:
            yield path
        elif (real := os.path.realpath(path)) not in visited:
            visited.add(real)
            try:
                with os.scandir(path) as listing:
                    entries = sorted(listing, key=lambda entry: (entry.name.casefold(), entry.name))
            except OSError:
                yield path
                continue
            wanted = [(e, _is_folder(e)) for e in entries if _is_wanted(e, extensions)]
            links += [(e.path, True) for e, folder in wanted if folder and e.is_symlink()]
            pending += [(e.path, f) for e, f in reversed(wanted) if not (f and e.is_symlink())]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link that leads to itself
        return False


def _is_wanted(entry: os.DirEntry[str], extensions: frozenset[str]) -> bool:
    name = entry.name
    if _is_folder(entry):
        # Two dots or more start a title, such as "...And Justice for All", and hide nothing.
        return name.startswith("..") or not (name.startswith(".") or name in _SYSTEM_FOLDERS)
    stem, _, extension = name.rpartition(".")
    # A dot starts some songs' names, but "._" is macOS's file of another file's attributes.
    if name.startswith("._") or not stem or f".{extension.lower()}" not in extensions:
        return False
    # A broken link is a missing song, and is reported. A pipe or a device would never end.
    is_ordinary = not entry.is_symlink() and entry.is_file()  # known without asking the drive
    return is_ordinary or os.path.isfile(entry) or not os.path.exists(entry)  # noqa: PTH110, PTH113
