"""Compare the papers' methods with Essentia's, on sets that none of them was tuned on.

python -m benchmarks.compare DATA [--cache FOLDER] [--time]
"""

import argparse

from stem_native import methods
from training import sets

from . import peers, scoring
from .scoring import cells, print_table, score
from .systems import milliseconds, ours

SETS = ("charts", "beatles")
MEASURES = ("acc1", "acc2", "beat_f")
PEERS = ("essentia-percival", "essentia-multifeature")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    scoring.add_arguments(parser)
    parser.add_argument("--time", action="store_true", help="also measure time, on spcup")
    args = parser.parse_args()
    systems = {name: ours(method=name) for name in methods.NAMES if name != "tracker"}
    systems |= {name: peers.estimator(name) for name in PEERS}

    header, rows = [""], {name: [name] for name in systems}
    for name in SETS:
        found = score(sets.annotated(args.data, name, "test"), systems, args.cache)
        header += [f"{name} ({len(found.files)}) {measure}" for measure in MEASURES]
        for system, row in rows.items():
            row += cells(found, system, MEASURES)
    if args.time:
        header.append("Time, over stem's")
        times = milliseconds([r.file for r in sets.annotated(args.data, "spcup", "test")], systems)
        for system, row in rows.items():
            row.append(f"{times[system] / times['stem']:.0f}")
    print_table("The test parts", header, rows.values())


if __name__ == "__main__":
    main()
