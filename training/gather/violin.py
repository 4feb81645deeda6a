"""The Bach Violin Dataset. Beats are derived from its automatic alignments with the scores."""

import csv
import io
from collections.abc import Iterator
from pathlib import PurePosixPath

import numpy as np

from ._labels import Labelled
from ._repository import Clones
from ._sound import HAND_LAG, decode, onset_strength, peak

# Ticks in a beat and in the upbeat (24 to a quarter), and beats in a bar, or 0 to mark none.
VIOLIN_METRES = {
    "1002_mov6": (36, 0, 3),
    "1002_mov7": (48, 24, 2),
    "1002_mov8": (48, 24, 2),
    "1003_mov3": (12, 0, 0),
    "1003_mov4": (24, 0, 2),
    "1006_mov4": (24, 0, 3),
    "1006_mov5": (24, 0, 3),
    "1006_mov6": (48, 24, 2),
    "1006_mov7": (36, 12, 2),
}


def gather(clones: Clones) -> Iterator[Labelled]:
    repo = clones("salu133445/bach-violin-dataset")
    for row in csv.DictReader(io.StringIO(repo.text("bach-violin/info.csv"))):
        name, player = row["filename"], row["collection"]
        path = f"bach-violin/audio/{player}/{row['source_filename']}"
        if path not in repo.blobs or name[-9:] not in VIOLIN_METRES:
            continue
        tables = (
            repo.text(f"bach-violin/{k}/{player}/{name}.csv") for k in ("notes", "alignments")
        )
        written, played = (np.loadtxt(t.splitlines()[1:], delimiter=",")[:, 0] for t in tables)
        ticks, first = np.unique(written, return_index=True)
        times, data = played[first] + int(row["start"][-2:]), repo.read(path)
        lag, _ = peak(onset_strength(decode(data, 16000)), times)
        step, upbeat, bar = VIOLIN_METRES[name[-9:]]
        beats = np.interp(np.arange(upbeat, ticks[-1] + 1, step), ticks, times) + lag - HAND_LAG
        places = np.arange(len(beats)) % bar + 1 if bar else None
        yield Labelled(name + PurePosixPath(path).suffix, data, player, beats, places)
