"""Scores to render, one copy of each."""

import re
from collections.abc import Iterator

from ._repository import Clones, safe, shuffled, stem
from ._scores import read_score

# Folder: the repository, where in it, the most files, the fewest parts, and whether pianos will do.
SCORES = {
    "classical": ("mevers303/composer-classifier", "", 800, 3, False),
    "songs": ("bsubedi26/midi-archives", "", 600, 3, True),
    "web": ("reubenson/midi-archive", "docs/", 800, 3, False),
    "classical2": ("azrapamuk/Music-Generator-App", "Drive-Files/Datasets", 400, 3, False),
    "games": ("thewildwestmidis/midis", "", 200, 3, True),
    "nottingham": ("jukedeck/nottingham-dataset", "MIDI/", 150, 2, True),
    "makam": ("MTG/SymbTr", "", 300, 1, True),
}
# The Beatles and Bach's chorales are among the test sets, and "serbest" is free rhythm.
UNWANTED_SCORES = r"(?i)beatles|bach.*chora|bwv.?0?(2[5-9]|3\d|4[0-3])\d(?!\d)|serbest"


def gather(clones: Clones) -> Iterator[tuple[str, bytes]]:
    seen = set()
    for name, (source, under, most, parts, pianos) in SCORES.items():
        repo, count = clones(source), 0
        for path in shuffled(repo.find(rf"(?i)^{under}.*\.mid$")):
            if count == most:
                break
            if re.search(UNWANTED_SCORES, path) or len(data := repo.read(path)) > 120_000:
                continue
            score = read_score(data)
            if not score or score.parts < parts or (score.pianos_only and not pianos):
                continue
            if (key := (len(score.notes), int(4 * score.notes[:, 0].max()))) not in seen:
                seen.add(key)
                count += 1
                yield f"{name}/{safe(stem(path))[:50]}_{repo.blobs[path][:6]}.mid", data
