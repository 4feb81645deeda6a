"""Score the tracker beside its peers, on the part of every set that it did not learn from.

python -m benchmarks.tracker_accuracy DATA [--systems NAME...] [--sets NAME...] [--part validation]
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np

from stem_native import methods
from stem_native._metrical_levels import TOLERANCE
from training import sets, trials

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
CONFIDENCES = {
    "confidence": "acc1",
    "beat_confidence": "beats_right",
    "bar_confidence": "bars_right",
}
CONFIDENCE_EDGES = (0, 0.5, 0.75, 0.9, 1.001)


def print_confidence(
    title: str, music: list[sets.Recording], tracker: System, args: argparse.Namespace
) -> None:
    """For each range of each confidence: the share that is right, and of how many."""
    rows = results([recording.file for recording in music], "tracker", tracker, args.cache)
    scores = score(music, {"tracker": tracker}, args.cache).per_file["tracker"]
    table = []
    for name, measure in CONFIDENCES.items():
        if measure not in scores:  # no bars are marked
            continue
        given = np.array([row[name] or 0 for row in rows])
        known = ~np.isnan(right := scores[measure])
        groups = [right[known & (a <= given) & (given < b)] for a, b in pairwise(CONFIDENCE_EDGES)]
        table.append(
            [name, *(f"{100 * g.mean():.0f} % of {len(g)}" if len(g) else "" for g in groups)]
        )
    ranges = [f"{low:g} to {min(high, 1):g}" for low, high in pairwise(CONFIDENCE_EDGES)]
    print_table(f"The tracker's confidences on {title}", ["", *ranges], table)


def print_doubts(songs: list[sets.Recording], tracker: System, cache: Path) -> None:
    """Over the songs whose tempo is right."""
    rows = results([song.file for song in songs], "tracker", tracker, cache)
    caught, doubted, whole = [], 0.0, 0.0
    for song, row in zip(songs, rows, strict=True):
        if abs((row["bpm"] or 0) / song.bpm - 1) <= TOLERANCE:
            starts, ends = np.reshape(row["doubtful"], (-1, 2)).T
            missed = np.abs(np.subtract.outer(row["beats"], song.beats)).min(axis=0) > trials.WINDOW
            caught += [((starts <= time) & (time <= ends)).any() for time in song.beats[missed]]
            doubted, whole = doubted + (ends - starts).sum(), whole + row["duration"]
    shares = [f"{100 * np.mean(caught):.0f} %", f"{100 * doubted / whole:.0f} %"]
    print_table("The doubtful stretches", ["Of the missed beats", "Of the time"], [shares])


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
    if "madmom" in systems:
        peers.compile_madmoms_lstm()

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
        print_confidence("all the music", music, systems["tracker"], args)
        if songs := [song for name in trials.SONGS for song in parts.get(name, ())]:
            print_doubts(songs, systems["tracker"], args.cache)
        if "charts" in parts:
            print_confidence("charts", parts["charts"], systems["tracker"], args)


if __name__ == "__main__":
    main()
