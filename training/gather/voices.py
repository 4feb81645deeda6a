"""Mixes of Incredibox's a cappella loops. Beats are derived from each piece's tempo."""

import re
from collections.abc import Iterator

import numpy as np

from ._labels import Labelled
from ._repository import Clones, stem
from ._sound import RATE, decode, flac

# For each of Incredibox's pieces: its tempo, and the beats in a loop.
VOICE_LOOPS = [(90, 8), (100, 8), *[(120, 16)] * 3, (135, 16), (140, 16), (140, 16), (95, 8)]


def gather(clones: Clones) -> Iterator[Labelled]:
    repo, rng = clones("Joalor64GH/Incredibox-Latest"), np.random.default_rng(0)
    for piece, (bpm, length) in enumerate(VOICE_LOOPS, 1):
        seconds = length * 60 / bpm
        rounds = 4 if seconds < 6 else 3
        parts = {}
        for path in repo.find(rf"^asset-v{piece}/sound/ogg/.*_a\.ogg$"):
            pair = [path, path.replace("_a.ogg", "_b.ogg")]
            halves = [decode(repo.read(p)) for p in pair if p in repo.blobs]
            part = parts[stem(path)] = np.zeros(int(seconds * rounds * RATE))
            for i in range(rounds):
                rest, half = part[round(i * seconds * RATE) :], halves[i % len(halves)]
                rest[: len(half)] += half[: len(rest)]
        sung = [name for name in parts if re.match(r"1[1-9]_|20_|melo|voix|coeur|chips", name)]
        numbers = np.arange(length * rounds)
        for mix in range(12):
            among, count = (sung, rng.integers(2, 4)) if mix < 9 else (list(parts), 5)
            data = flac(np.sum([parts[name] for name in rng.choice(among, count, False)], axis=0))
            beats, places = numbers * 60 / bpm, numbers % 4 + 1
            yield Labelled(f"v{piece}_{mix}.flac", data, f"v{piece}", beats, places, exact=True)
