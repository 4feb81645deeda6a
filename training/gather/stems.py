"""Single tracks of rock songs, where they play, model-labelled from the whole band."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

import stem_native

from ._labels import Labelled, longest_run, sure_places
from ._repository import Clones, stem
from ._sound import RATE, decode


def gather(clones: Clones) -> Iterator[Labelled]:
    repo = clones("maxton/mixer")
    paths = repo.find(r"^mixer/stems/(?!funky/|.*snt-).*\.ogg$")
    for song, own in itertools.groupby(paths, lambda path: path.split("/")[2]):
        tracks = {path: decode(repo.read(path)) for path in own}
        length = max(map(len, tracks.values()))
        tracks = {path: np.pad(track, (0, length - len(track))) for path, track in tracks.items()}
        band = np.sum(list(tracks.values()), axis=0)
        found = stem_native.analyze(band / abs(band).max(), RATE)
        if (found.confidence or 0) < 0.85 or (found.beat_confidence or 0) < 0.8:
            continue
        gaps, places = np.diff(found.beats), sure_places(found)
        for path, track in tracks.items():
            if re.search("(?i)drum|percus|rhythm|extra|swell", stem(path)):
                continue
            pieces = np.split(track, (found.beats * RATE).astype(int))[1:-1]
            levels = np.array([piece.std() for piece in pieces])
            plays = np.convolve(levels > 0.1 * np.percentile(levels, 90), np.ones(7), "same") > 0
            run = longest_run(plays & (abs(gaps / np.median(gaps) - 1) < 0.12))
            run = slice(run.start + 3, max(run.stop - 2, 0))
            beats, kept = found.beats[run], None if places is None else places[run]
            if len(beats) and np.ptp(beats) > 20:
                yield Labelled(f"{song}_{stem(path)}.ogg", repo.read(path), song, beats, kept)
