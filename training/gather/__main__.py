"""The table of sets, and the command."""

import argparse
from pathlib import Path

from . import __doc__ as description
from . import (
    concert,
    fiddle,
    karaoke,
    midi,
    modules,
    music,
    oneshots,
    solfege,
    stems,
    violin,
    voices,
)
from ._repository import Repository
from ._writing import write_files, write_labelled

# What finds a set's files, and what writes them.
SETS = {
    "solfege": (solfege.gather, write_labelled),
    "karaoke": (karaoke.gather, write_labelled),
    "voices": (voices.gather, write_labelled),
    "violin": (violin.gather, write_labelled),
    "stems": (stems.gather, write_labelled),
    "fiddle": (fiddle.gather, write_labelled),
    "concert": (concert.gather, write_labelled),
    "midi": (midi.gather, write_files),
    "modules": (modules.gather, write_files),
    "oneshots": (oneshots.gather, write_files),
    "music": (music.gather, write_files),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("clones", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("sets", nargs="*", default=[*SETS], help=f"any of {', '.join(SETS)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")

    def clones(name: str) -> Repository:
        return Repository(arguments.clones / name.replace("/", "+") / "repo")

    for name in arguments.sets:
        print(name, flush=True)
        gather, write = SETS[name]
        write(arguments.out / name, gather(clones))


if __name__ == "__main__":
    main()
