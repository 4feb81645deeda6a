"""Score the tracker on recordings that it was not trained on.

python -m benchmarks.tracker_accuracy DATA [--part validation]
"""

import argparse
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np

import stem_native
from training import corpus

LEVELS = np.array([1, 1 / 3, 1 / 2, 2, 3])
CONFIDENCE_BINS = (0, 0.6, 0.8, 0.9, 1.001)
COLUMNS = ("Accuracy 1", "Accuracy 2", "Exact", "Beat F", "Downbeat F", "Refused")


def f_measure(truth: np.ndarray, found: np.ndarray) -> float:
    truth, found = mir_eval.beat.trim_beats(truth), mir_eval.beat.trim_beats(found)
    return mir_eval.beat.f_measure(truth, found) if len(truth) and len(found) else 0.0


def score(file: Path, bpm: float) -> dict[str, float]:
    found = stem_native.analyze(file, method="tracker")
    beats, places = corpus.annotation(file)
    errors = np.abs((found.bpm or 0) / LEVELS - bpm)
    scores = {
        "Accuracy 1": errors[0] <= 0.04 * bpm,
        "Accuracy 2": errors.min() <= 0.04 * bpm,
        "Beat F": f_measure(beats, found.beats),
        "Refused": found.bpm is None,
        "confidence": found.confidence,
    }
    if file.parent.name == "songs":  # no other labels are this exact
        scores["Exact"] = errors.min() <= 0.05
    if places.any():
        scores["Downbeat F"] = f_measure(beats[places == 1], found.downbeats)
    return scores


def percent(rows: list[dict[str, float]], column: str) -> str:
    values = [row[column] for row in rows if column in row]
    return f"{100 * np.mean(values):.1f}" if values else ""


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds gtzan, songs and spcup")
    parser.add_argument("--part", choices=("test", "validation"), default="test")
    args = parser.parse_args()

    everything = []
    print_row("Data", "Recordings", *COLUMNS)
    for name in corpus.RECORDED:
        rows = [score(file, bpm) for file, bpm in corpus.recordings(args.data / name, args.part)]
        print_row(name, len(rows), *(percent(rows, column) for column in COLUMNS))
        everything += rows
    print()
    print_row("Confidence", "Recordings", "Mean confidence", "Accuracy 1", "Accuracy 2")
    for low, high in pairwise(CONFIDENCE_BINS):
        rows = [row for row in everything if low <= row["confidence"] < high]
        cells = (percent(rows, column) for column in ("confidence", "Accuracy 1", "Accuracy 2"))
        print_row(f"{low:.1f} to {high:.1f}", len(rows), *cells)


if __name__ == "__main__":
    main()
