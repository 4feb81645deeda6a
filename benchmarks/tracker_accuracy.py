"""Score the tracker beside its peers, on the part of every set that it did not learn from.

python -m benchmarks.tracker_accuracy DATA [--systems NAME...] [--sets NAME...] [--part validation]
"""

import argparse
from itertools import pairwise

import numpy as np

from stem_native import methods
from training import sets

from . import peers, scoring
from .scoring import cells, print_table, score
from .systems import System, ours, results

MEASURES = (
    "acc1",
    "acc2",
    "exact",
    "beat_f",
    "beats_right",
    "downbeat_f",
    "bars_right",
    "no_tempo",
)
CONFIDENCE_EDGES = (0, 0.6, 0.8, 0.9, 1.001)


def print_confidence(
    music: list[sets.Recording], tracker: System, args: argparse.Namespace
) -> None:
    rows = results([recording.file for recording in music], "tracker", tracker, args.cache)
    confidence = np.array([row["confidence"] for row in rows])
    right = score(music, {"tracker": tracker}, args.cache).per_file["tracker"]["acc1"]
    table = [
        [
            f"{low:.1f} to {high:.1f}",
            inside.sum(),
            f"{confidence[inside].mean():.2f}",
            f"{100 * right[inside].mean():.1f}",
        ]
        for low, high in pairwise(CONFIDENCE_EDGES)
        if (inside := (low <= confidence) & (confidence < high)).any()
    ]
    print_table("The tracker's confidence", ["confidence", "Recordings", "Mean", "acc1"], table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    scoring.add_arguments(parser)
    parser.add_argument(
        "--systems",
        nargs="+",
        choices=(*methods.NAMES, *peers.NAMES),
        default=["tracker", "madmom", "mixxx", "librosa"],
    )
    parser.add_argument("--sets", nargs="+", choices=sets.SETS, default=sets.SETS)
    parser.add_argument("--part", choices=("test", "validation"), default="test")
    args = parser.parse_args()
    systems = {n: ours(method=n) if n in methods.NAMES else peers.peer(n) for n in args.systems}

    parts = {
        n: sets.recordings(args.data, n, args.part, args.cache / "rendered") for n in args.sets
    }
    everything = [recording for part in parts.values() for recording in part]
    for name, system in systems.items():  # all at once, since Mixxx is slow to start
        results([recording.file for recording in everything], name, system, args.cache)
    for name, part in parts.items():
        found = score(part, systems, args.cache)
        rows = [[system, *cells(found, system, MEASURES)] for system in systems]
        print_table(f"{name}: {len(part)} recordings", ["", *MEASURES], rows)
    music = [recording for recording in everything if recording.bpm]
    if "tracker" in systems and music:
        print_confidence(music, systems["tracker"], args)


if __name__ == "__main__":
    main()
