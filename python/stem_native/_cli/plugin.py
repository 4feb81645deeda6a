"""Install the Vamp plugin, for Sonic Visualiser, Audacity and other hosts.

examples:
  stem-tempo plugin install
  VAMP_PATH="$(stem-tempo plugin path)" vamp-simple-host stem-tempo:tracker:beats song.wav
"""

import argparse
from pathlib import Path

from .. import _plugin
from .messages import printable, warn

_WHAT_TO_CLICK = """
Restart the program, open some music, and then:
  Sonic Visualiser  Transform > Analysis by Plugin Name > Stem Tracker > Beats
  Audacity          select the audio, then Analyze > stem-native > Stem Tracker: Beats
                    (if it is not there, enable it in Analyze > Plugin Manager)"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    for name, summary in [
        ("install", "copy the plugin to where hosts look for it"),
        ("uninstall", "remove the plugin's files, and nothing else"),
    ]:
        action = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        action.add_argument(
            "--dir", type=_folder, help="the plugin folder (default: the one that hosts search)"
        )
    actions.add_parser("path", help="print the folder in the package that holds the plugin")


def run(args: argparse.Namespace) -> int:
    if args.action == "path":
        print(_plugin.packaged_folder())
    elif args.action == "install":
        _install(args.dir or _plugin.default_folder())
    else:
        _uninstall(args.dir or _plugin.default_folder())
    return 0


def _install(folder: Path) -> None:
    _plugin.install(folder)
    print(printable(f"Installed {', '.join(_plugin.FILES)} in {folder}"))
    print(_WHAT_TO_CLICK)
    if not any(other.is_dir() and other.samefile(folder) for other in _plugin.searched_folders()):
        warn(f"hosts will not look in {folder} until you add it to VAMP_PATH")


def _uninstall(folder: Path) -> None:
    if removed := _plugin.uninstall(folder):
        print(printable(f"Removed {', '.join(removed)} from {folder}"))
    else:
        print(printable(f"The plugin is not installed in {folder}"))


def _folder(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the folder's name is empty")
    return Path(text).absolute()
