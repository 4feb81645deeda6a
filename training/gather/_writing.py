"""Writing a set's folder."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ._labels import Labelled
from ._repository import safe


def write_labelled(folder: Path, recordings: Iterable[Labelled]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows: list[tuple[object, ...]] = [("file", "bpm", "exact", "start", "end", "group")]
    for one in recordings:
        file = folder / safe(one.file)
        file.write_bytes(one.data)
        places = np.zeros(len(one.beats), int) if one.places is None else one.places
        marks = zip(one.beats, places, strict=True)
        lines = (f"{time:.3f}\t{place}\n" if place else f"{time:.3f}\n" for time, place in marks)
        file.with_suffix(".beats").write_text("".join(lines))
        gaps = np.diff(one.beats)
        bpm = 60 / gaps[abs(gaps / np.sort(gaps)[len(gaps) // 2] - 1) < 0.15].mean()
        start, end = one.beats[[0, -1]].round(3)
        rows.append((file.name, round(bpm, 2), int(one.exact), start, end, one.group))
    with (folder / "labels.csv").open("w", newline="", encoding="utf-8") as table:
        csv.writer(table, lineterminator="\n").writerows(rows)


def write_files(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    for name, data in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
