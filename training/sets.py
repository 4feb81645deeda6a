"""The annotated sets, and how each is split into training, validation and test parts."""

import csv
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from .synth import sampler

PLAYED = ("drums", "piano", "pop")  # MIDI performances
RECORDED = ("charts", "beatles", "clips", "gtzan", "spcup", "songs", "loops", "beatless", "karaoke")
# Whole sources that no network learns from. The first kind help to fit the decoder's numbers.
DESIGN = ("solfege", "voices", "stems", "violin")
UNHEARD = ("concert", "fiddle")
TRAINING_ONLY = ("games", "selftaught")
SETS = (*RECORDED, *PLAYED, *DESIGN, *UNHEARD)
CHARTED = ("charts", "songs")  # whose labels were computed from a tempo
GENRES = "blues classical country disco hiphop jazz metal pop reggae rock"
GTZAN_GROUPS = (1, 2, 3, 5, 6, 7, 9)
# Where a set has few groups, chance would make lopsided parts.
HELD_OUT = {
    "beatles": {"test": "Help_ Magical_Mystery_Tour", "validation": "Rubber_Soul"},
    "drums": {"test": "drummer9 drummer4", "validation": "drummer6 drummer10"},
    "piano": {"test": "Schubert Haydn Rachmaninoff", "validation": "Schumann Mozart Ravel"},
}
# Elsewhere, one group in this many goes to each of the two held-out parts.
ONE_IN = {"charts": 8, "clips": 6, "loops": 5, "beatless": 7, "pop": 10, "karaoke": 6}
RENDERED_RATE = 44100


@dataclass(frozen=True)
class Recording:
    file: Path
    bpm: float | None  # None for what is not music
    exact: bool  # whether the tempo is fixed, and known exactly
    beats: NDArray[np.float64]
    places: NDArray[np.int64]  # in the bar, from 1; 0 where they are not annotated
    span: tuple[float, float]  # the seconds between which the beats are known
    is_loop: bool


def part_of(name: str, row: dict[str, str]) -> str:
    """Whether a row of a set's labels is for "training", "validation" or "test"."""
    if name in TRAINING_ONLY:
        return "training"
    if name in (*DESIGN, *UNHEARD):
        return "validation" if name in DESIGN else "test"
    stem = Path(row["file"]).stem
    if name in HELD_OUT:
        parts = [part for part, groups in HELD_OUT[name].items() if row["group"] in groups.split()]
        return parts[0] if parts else "training"
    if name in ONE_IN:
        lot = zlib.crc32((row.get("group") or stem).encode()) % ONE_IN[name]
        return {0: "test", 1: "validation"}.get(lot, "training")
    number = int(stem.replace("_", ".").rpartition(".")[2])
    if name == "gtzan":
        # A run of ten clips tends to share an artist. Each genre gives one run to each part.
        genre = GENRES.split().index(stem.partition(".")[0])
        held_out = {GTZAN_GROUPS[genre % 7]: "test", GTZAN_GROUPS[(genre + 3) % 7]: "validation"}
        return held_out.get(number // 10, "training")
    return "test" if number % 4 == 2 else "validation" if number % 8 == 0 else "training"


def annotated(data: Path, name: str, part: str) -> list[Recording]:
    """One part of one set, as it lies in `data`."""
    with (data / name / "labels.csv").open(encoding="utf-8") as labels:
        rows = [row for row in csv.DictReader(labels) if part_of(name, row) == part]
    return [_recording(data / name / row["file"], row) for row in rows]


def recordings(data: Path, name: str, part: str, cache: Path) -> list[Recording]:
    """The same, with each MIDI file replaced by a rendering with FluidR3, kept in `cache`."""
    found = annotated(data, name, part)
    return [_rendered(one, cache / name) for one in found] if name in PLAYED else found


def _recording(file: Path, row: dict[str, str]) -> Recording:
    rows = np.loadtxt(file.with_suffix(".beats"), ndmin=2) if row["bpm"] else np.empty((0, 1))
    return Recording(
        file=file,
        bpm=float(row["bpm"]) if row["bpm"] else None,
        exact=row.get("exact") == "1" or (file.parent.name in CHARTED and _is_line(rows[:, 0])),
        beats=rows[:, 0],
        places=(rows[:, 1] if rows.shape[1] > 1 else np.zeros(len(rows))).astype(int),
        span=(float(row.get("start") or 0), float(row.get("end") or np.inf)),
        is_loop=bool(row.get("seconds")),
    )


def _is_line(beats: NDArray[np.float64]) -> bool:
    """To within the rounding of the labels."""
    return bool(np.abs(beats - np.linspace(beats[0], beats[-1], len(beats))).max() < 0.002)


def _rendered(recording: Recording, folder: Path) -> Recording:
    file = folder / recording.file.with_suffix(".flac").name
    if not file.exists():
        take = sampler.read(recording.file, recording.span[1] + 2)
        (samples,) = sampler.play([take], sampler.SOUND_FONTS[0], RENDERED_RATE)
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = file.with_suffix(".part")
        peak = np.abs(samples).max()
        soundfile.write(unfinished, samples * (0.9 / peak), RENDERED_RATE, format="FLAC")
        unfinished.replace(file)
    return Recording(**vars(recording) | {"file": file})
