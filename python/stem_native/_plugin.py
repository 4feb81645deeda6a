"""Copying the Vamp plugin from the package to where hosts look for it."""

import os
import shutil
import sys
from pathlib import Path

from . import _core
from ._errors import StemError, describe
from ._writing.replace import replacing

_SUFFIX = {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")
FILES = (f"stem-tempo.{_SUFFIX}", "stem-tempo.cat", "stem-tempo.n3")

# Beside the extension, which in an editable install is not beside this file.
_PACKAGED = Path(_core.__file__).parent / "_vamp"


def packaged_folder() -> Path:
    """The folder in the package that holds `FILES`."""
    if not all((_PACKAGED / name).is_file() for name in FILES):
        raise StemError(
            "this copy of stem-native was built without the plugin, for want of the Vamp plugin "
            "SDK: install that (vamp-plugin-sdk in Debian and Homebrew), then stem-native again"
        )
    return _PACKAGED


def searched_folders() -> list[Path]:
    """Where hosts look for plugins. `VAMP_PATH` replaces the usual folders."""
    named = [Path(name) for name in os.environ.get("VAMP_PATH", "").split(os.pathsep) if name]
    return [folder.absolute() for folder in named] or _usual_folders()


def default_folder() -> Path:
    """The first usual folder, unless `VAMP_PATH` names only others."""
    usual = _usual_folders()[0]
    searched = [folder for folder in searched_folders() if not _is_packaged(folder)]
    return searched[0] if searched and usual not in searched else usual


def install(folder: Path) -> None:
    """Copy `FILES` into `folder`. A host that has the old library loaded carries on with it."""
    source = packaged_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StemError(f"{folder}: cannot make the folder: {describe(error)}") from error
    for name in FILES:
        with replacing(str(folder / name)) as draft:
            shutil.copyfile(source / name, draft)


def uninstall(folder: Path) -> list[str]:
    """Remove `FILES` from `folder`, and return the names of those that were there."""
    if _is_packaged(folder):
        raise StemError(f"{folder} is part of the stem-native package; pip removes it")
    present = [name for name in FILES if os.path.lexists(folder / name)]
    for name in present:
        try:
            (folder / name).unlink()
        except OSError as error:
            raise StemError(f"{folder / name}: cannot remove: {describe(error)}") from error
    return present


def _usual_folders() -> list[Path]:
    if sys.platform == "win32":
        return [Path(os.environ.get("PROGRAMFILES", r"C:\Program Files"), "Vamp Plugins")]
    home = Path.home()
    if sys.platform == "darwin":
        return [root / "Library/Audio/Plug-Ins/Vamp" for root in (home, Path("/"))]
    return [home / "vamp", home / ".vamp", Path("/usr/local/lib/vamp"), Path("/usr/lib/vamp")]


def _is_packaged(folder: Path) -> bool:
    return os.path.realpath(folder) == os.path.realpath(_PACKAGED)
