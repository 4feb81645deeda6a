"""The clips to learn from: annotated recordings, split by artist group, and synthesised audio."""

import csv
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import scipy.signal
from numpy.typing import NDArray

import stem_native

from .features import RATE, Floats, spectrogram
from .synth import band, beatless, composer, machine

RECORDED = ("gtzan", "songs", "spcup")
SYNTHESISED = {"machine": 3600, "band": 900, "beatless": 400}
GENRES = "blues classical country disco hiphop jazz metal pop reggae rock"
GTZAN_GROUPS = (1, 2, 3, 5, 6, 7, 9)


@dataclass
class Clip:
    name: str
    spectra: Floats
    beats: NDArray[np.float64]
    places: NDArray[np.int64]  # in the bar, from 1; 0 where they are not annotated


def part_of(file: Path) -> str:
    """Whether a recording is for "training", "validation" or "test". Its name alone decides."""
    number = int(file.stem.replace("_", ".").rpartition(".")[2])
    if file.parent.name == "gtzan":
        # A run of ten clips tends to share an artist. Each genre gives one run to each part.
        genre = GENRES.split().index(file.stem.partition(".")[0])
        held_out = {GTZAN_GROUPS[genre % 7]: "test", GTZAN_GROUPS[(genre + 3) % 7]: "validation"}
        return held_out.get(number // 10, "training")
    return "test" if number % 4 == 2 else "validation" if number % 8 == 0 else "training"


def recordings(folder: Path, part: str) -> list[tuple[Path, float]]:
    """The files of one data set that are in `part`, with their tempi."""
    with (folder / "labels.csv").open() as labels:
        rows = [(folder / row["file"], float(row["bpm"])) for row in csv.DictReader(labels)]
    return [(file, bpm) for file, bpm in rows if part_of(file) == part]


def annotation(file: Path) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """A recording's beats, and their places in the bar."""
    rows = np.loadtxt(file.with_suffix(".beats"), ndmin=2)
    return rows[:, 0], (rows[:, 1] if rows.shape[1] > 1 else np.zeros(len(rows))).astype(int)


def recorded(folder: Path, part: str, cache: Path) -> list[Clip]:
    files = [file for file, _ in recordings(folder, part)]
    return _cached(cache / f"{folder.name}-{part}.npz", map(_read, files))


def synthesised(kind: str, seed: int, sound_fonts: list[Path], cache: Path) -> list[Clip]:
    rng = np.random.default_rng([seed, list(SYNTHESISED).index(kind)])
    makers: dict[str, Callable[[], Iterator[Clip]]] = {
        "machine": lambda: _machine_clips(seed),
        "band": lambda: _band_clips(sound_fonts, rng),
        "beatless": lambda: _beatless_clips(rng),
    }
    return _cached(cache / f"{kind}-{seed}.npz", makers[kind]())


def _read(file: Path) -> Clip:
    samples, rate = stem_native.load(file)
    mono = scipy.signal.resample_poly(samples.mean(axis=0), RATE, rate)
    return Clip(file.name, spectrogram(mono), *annotation(file))


def _machine_clips(seed: int) -> Iterator[Clip]:
    with ProcessPoolExecutor() as pool:
        numbers = range(SYNTHESISED["machine"])
        yield from pool.map(partial(_machine_clip, seed), numbers, chunksize=20)


def _machine_clip(seed: int, number: int) -> Clip:
    rng = np.random.default_rng([seed, 0, number])
    piece = composer.compose(rng, machine=True)
    samples = machine.play(piece, rng).astype(np.float32)
    return Clip(f"machine {number}", spectrogram(samples), piece.beats, piece.places)


def _band_clips(sound_fonts: list[Path], rng: np.random.Generator) -> Iterator[Clip]:
    for batch in range(SYNTHESISED["band"] // 50):
        pieces = [composer.compose(rng, machine=False) for _ in range(50)]
        audio = band.play(pieces, sound_fonts[batch % len(sound_fonts)], rng)
        for i, (piece, samples) in enumerate(zip(pieces, audio, strict=True)):
            yield Clip(f"band {batch}.{i}", spectrogram(samples), piece.beats, piece.places)


def _beatless_clips(rng: np.random.Generator) -> Iterator[Clip]:
    for i in range(SYNTHESISED["beatless"]):
        samples = beatless.sound(rng).astype(np.float32)
        yield Clip(f"beatless {i}", spectrogram(samples), np.empty(0), np.empty(0, int))


def _cached(file: Path, clips: Iterator[Clip]) -> list[Clip]:
    """The clips stored in `file`. `clips` is consumed only if it is not there yet."""
    fields = ("spectra", "beats", "places")
    if not file.exists():
        arrays = {f"{c.name}/{field}": getattr(c, field) for c in clips for field in fields}
        file.parent.mkdir(parents=True, exist_ok=True)
        np.savez(file.with_suffix(".part.npz"), **arrays)
        file.with_suffix(".part.npz").rename(file)
    with np.load(file) as stored:
        names = dict.fromkeys(key.partition("/")[0] for key in stored)
        return [Clip(name, *(stored[f"{name}/{field}"] for field in fields)) for name in names]
