"""Compare the six methods with librosa and Essentia, for accuracy and time.

python -m benchmarks.compare DATA [--cache FOLDER] [--time] [--without SYSTEM...]

It uses only the recordings that no method was trained or tuned on in this project.
"""

import argparse
from pathlib import Path

from stem_native import methods
from training.corpus import part_of

from . import systems
from .systems import PEERS, cells, ours, print_table, score_on, untuned_files

MEASURES = {
    "gtzan": ("acc1", "acc2", "beat_f", "downbeat_f"),
    "songs": ("acc1", "acc2", "exact", "beat_f"),
    "spcup": ("acc1", "acc2", "beat_f"),
}


def held_out(folder: Path) -> list[Path]:
    return [file for file in untuned_files(folder) if part_of(file) == "test"]


def main() -> None:
    chosen = {name: ours(method=name) for name in methods.NAMES} | PEERS
    parser = argparse.ArgumentParser(description=__doc__)
    systems.add_arguments(parser)
    parser.add_argument("--without", nargs="+", choices=chosen, default=[], metavar="SYSTEM")
    args = parser.parse_args()
    chosen = {name: system for name, system in chosen.items() if name not in args.without}

    header, rows, sizes = ["system"], {name: [name] for name in chosen}, []
    for name, measures in MEASURES.items():
        files = held_out(args.data / name)
        found = score_on(files, chosen, args.cache)
        shown = [m for m in measures if any(m in scores for scores in found.scores.values())]
        header += [f"{name} {measure}" for measure in shown]
        sizes.append(f"{len(files)} of {name}")
        for system, row in rows.items():
            row += cells(found, system, shown)
    if args.time:
        header.append("ms for 30 s")
        for system, time in systems.milliseconds(held_out(args.data / "spcup"), chosen).items():
            rows[system].append(f"{time:.1f}" if time < 100 else f"{time:.0f}")
    print_table(f"Held-out recordings ({', '.join(sizes)}), bpm labels", header, rows.values())


if __name__ == "__main__":
    main()
