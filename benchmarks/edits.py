"""Score the tracker on real songs that have been edited to show faults that users report.

python -m benchmarks.edits DATA
"""

import argparse
from collections.abc import Iterator

import numpy as np

import stem_native
from training import sets, trials
from training.synth.score import RATE

from . import scoring
from .scoring import print_table

SONGS = 16


def agree(found: np.ndarray, truth: np.ndarray) -> bool:
    near = np.abs(np.subtract.outer(found, truth)) < trials.WINDOW
    return near.size > 0 and min(near.any(axis=0).mean(), near.any(axis=1).mean()) > 0.9


def checks(samples: np.ndarray, eighths: np.ndarray, other: np.ndarray) -> Iterator[tuple]:
    def analysed(sound: np.ndarray, **options: float) -> stem_native.Analysis:
        return stem_native.analyze(sound, RATE, **options)

    def spliced(sound: np.ndarray, bars: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
        truth, sound = trials.spliced(sound, eighths, bars)
        return sound, truth.beats[truth.places == 1]

    for name, bars in trials.METRES.items():
        sound, downbeats = spliced(samples, bars)
        yield f"{name}: the bars are right", agree(analysed(sound).downbeats, downbeats)

    song, downbeats = spliced(samples, [trials.FOUR_FOUR] * trials.BARS)
    bpm, seconds = 240 / np.diff(downbeats).mean(), len(song) / RATE
    hiss = np.random.default_rng(0).normal(0, song.std() / 300, 15 * RATE).astype(np.float32)
    beats = analysed(np.concatenate([song, hiss, other])).beats
    yield (
        "15 s of hiss between two songs has no beats",
        not (abs(beats - seconds - 7.5) < 6.5).any(),
    )

    steps = np.arange(len(song))
    heard = np.cumsum(1 / np.interp(steps, [downbeats[-2] * RATE, len(song)], [1, 0.8]))
    last = heard[((downbeats[-2] + np.arange(8) * 60 / bpm) * RATE).astype(int)] / RATE
    beats = analysed(np.interp(np.arange(int(heard[-1])), heard, song)).beats
    followed = np.abs(np.subtract.outer(beats, last)).min(axis=0) < trials.WINDOW
    yield "A ritardando in the last two bars is followed", followed.mean() > 0.85

    narrow = analysed(song, min_bpm=1.25 * bpm, max_bpm=1.4 * bpm)
    is_inside = 1.24 < narrow.bpm / bpm < 1.41 and narrow.warnings and narrow.confidence < 0.5
    yield "A narrow range gives a tempo inside it, and a warning", bool(is_inside)
    halved = analysed(song, max_bpm=0.75 * bpm)
    yield "At half the tempo it is still in four", halved.beats_per_bar == 4
    whole, cut = analysed(song).bpm, analysed(song[RATE // 4 :]).bpm
    yield "The tempo is the same without the first 250 ms", abs(cut / whole - 1) < 0.04
    loop = (
        analysed(spliced(samples[round(trials.CUT_AHEAD * RATE) :], [trials.FOUR_FOUR])[0]).bpm or 0
    )
    yield "One bar, as a loop, gets its tempo", min(abs(loop * k - bpm) for k in (0.5, 1, 2)) < 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    scoring.add_arguments(parser)
    args, songs, results = parser.parse_args(), [], {}
    for song in sets.annotated(args.data, "charts", "test"):
        if (eighths := trials.eighths_of(song)) is not None:
            songs.append((trials.samples_of(song.file, args.cache / "samples/charts"), eighths))
    songs = songs[:SONGS]
    for (samples, eighths), (other, _) in zip(songs, songs[1:] + songs[:1], strict=True):
        for name, holds in checks(samples, eighths, other[30 * RATE : 70 * RATE]):
            results[name] = results.get(name, 0) + holds
    print_table("Edits", ["", f"Of {len(songs)} songs"], results.items())


if __name__ == "__main__":
    main()
