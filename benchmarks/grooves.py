"""Measure how well `rhythm`'s vector finds a groove again, on the drummers' performances.

python -m benchmarks.grooves DATA [--part training]

Each performance is cut in two, and its second half is played 8 % faster, as a turntable would. That
half looks for the first among a hundred first halves. The score is the exact mean over every way of
drawing the other 99 from the whole set, so it depends on no seed.
"""

import argparse
import csv
from collections.abc import Sequence
from math import comb
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from stem_native._rhythm.bars import cut_into_bars, unit
from stem_native._rhythm.describe import listen, vector_of
from stem_native._rhythm.onsets import BANDS, Doubles
from stem_native._rhythm.vector import LENGTH
from training import sets
from training.synth import sampler

from .scoring import add_arguments, print_table

FASTER, AMONG = 1.08, 100
PARTS = {"training": ("training",), "held-out": ("validation", "test")}
_PLAIN_STEPS = 48
RATE = sets.RENDERED_RATE
_BATCH = 24  # performances for each loading of a sound font


class Heard(NamedTuple):
    """With no tempo, the vectors are zeros, and the search counts as failed."""

    vector: Doubles
    plain_bar: Doubles
    bpm: float


def rendered(performances: Sequence[sets.Recording], font: Path, cache: Path) -> list[Path]:
    """The annotated part of each performance, played with `font`."""
    folder = cache / "grooves" / font.stem
    folder.mkdir(parents=True, exist_ok=True)
    files = {folder / one.file.with_suffix(".wav").name: one for one in performances}
    missing = [file for file in files if not file.exists()]
    for first in range(0, len(missing), _BATCH):
        batch = missing[first : first + _BATCH]
        takes = [sampler.read(files[file].file, files[file].span[1]) for file in batch]
        for file, samples in zip(batch, sampler.play(takes, font, RATE), strict=True):
            unfinished = file.with_suffix(".part")
            soundfile.write(unfinished, 0.9 * samples / abs(samples).max(), RATE, format="WAV")
            unfinished.replace(file)
    return list(files)


def hear(file: Path, half: int | None = None) -> Heard:
    """The whole performance; or its first half, 0; or its second, 1, which is played faster."""
    samples = soundfile.read(file, dtype="float32")[0]
    if half is not None:
        samples = np.array_split(samples, 2)[half]
    found, onsets = listen(samples, RATE * FASTER if half == 1 else RATE)
    if not found.bpm:
        return Heard(np.zeros(LENGTH), np.zeros(len(BANDS) * _PLAIN_STEPS), np.nan)
    bar = cut_into_bars(found, onsets).typical(48)
    plain = bar.reshape(len(bar), _PLAIN_STEPS, -1).mean(axis=2)
    return Heard(vector_of(found, onsets), unit(plain - plain.mean()), found.bpm)


def likenesses(queries: Sequence[Heard], stored: Sequence[Heard]) -> dict[str, Doubles]:
    """For each way to compare them, a row for each query."""
    ours, theirs = ([np.array(c) for c in zip(*h, strict=True)] for h in (queries, stored))
    distance = abs(np.log(ours[2][:, None] / theirs[2]))
    return {
        "`vector`": ours[0] @ theirs[0].T,
        "The mean bar alone": ours[1] @ theirs[1].T,
        "Tempo alone": -np.nan_to_num(distance, nan=np.inf),
    }


def found_again(likeness: Doubles, own: NDArray[np.intp]) -> float:
    """The chance that no other of a hundred is as near as the query's own."""
    others = likeness.shape[1] - 1
    rivals = (likeness >= likeness[np.arange(len(own)), own, None]).sum(axis=1) - 1
    return float(np.mean([comb(others - n, AMONG - 1) / comb(others, AMONG - 1) for n in rivals]))


def same_style(
    likeness: Doubles, is_allowed: NDArray[np.bool_], agrees: NDArray[np.bool_]
) -> float:
    """How often the nearest that is allowed agrees. Those that tie share the vote."""
    likeness = np.where(is_allowed, likeness, -np.inf)
    nearest = is_allowed & (likeness == likeness.max(axis=1, keepdims=True))
    return float(np.mean((nearest & agrees).sum(axis=1) / nearest.sum(axis=1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    add_arguments(parser)
    parser.add_argument("--part", choices=PARTS, default="held-out", help="which give the queries")
    args = parser.parse_args()
    parts = PARTS["training"] + (PARTS["held-out"] if args.part == "held-out" else ())
    performances = [one for part in parts for one in sets.annotated(args.data, "drums", part)]
    with (args.data / "drums" / "labels.csv").open(encoding="utf-8") as file:
        by_name = {row["file"]: row for row in csv.DictReader(file)}
    labels = [by_name[one.file.name] for one in performances]
    asked = np.flatnonzero([sets.part_of("drums", row) in PARTS[args.part] for row in labels])
    drummer = np.array([row["group"] for row in labels])
    style = np.array([row["genre"].partition("-")[0] for row in labels])

    files = rendered(performances, sampler.SOUND_FONTS[0], args.cache)
    other_kit = rendered([performances[i] for i in asked], sampler.SOUND_FONTS[1], args.cache)
    firsts, wholes = [hear(file, 0) for file in files], [hear(file) for file in files]
    same = likenesses([hear(file, 1) for file in files], firsts)
    other = likenesses([hear(file, 1) for file in other_kit], firsts)
    whole = likenesses([wholes[i] for i in asked], wholes)
    whole["Chance"] = np.zeros((len(asked), len(files)))

    def row(name: str) -> list[str]:
        halves = [1 / AMONG] * 3
        if name in same:
            halves = [
                found_again(same[name], np.arange(len(files))),
                found_again(same[name][asked], asked),
                found_again(other[name], asked),
            ]
        styles = same_style(
            whole[name], drummer[asked, None] != drummer, style[asked, None] == style
        )
        return [name, *(f"{100 * share:.1f}" for share in (*halves, styles))]

    header = ["", f"Other half, all {len(files)}", "Other half", "On another kit", "Same style"]
    print_table(f"{len(asked)} queries, {len(files)} performances", header, map(row, whole))


if __name__ == "__main__":
    main()
