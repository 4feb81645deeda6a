"""MIR-1K's singers alone, model-labelled from the backing in the other channel."""

import io
import itertools
from collections.abc import Iterator

import numpy as np
import soundfile

import stem_native

from ._labels import Labelled, sure_places
from ._repository import Clones, stem
from ._sound import flac, onset_strength, peak


def gather(clones: Clones) -> Iterator[Labelled]:
    repo = clones("andabi/music-source-separation")
    clips = repo.find(r"^dataset/mir-1k/Wavfile/")
    for name, paths in itertools.groupby(clips, lambda path: stem(path)[:-3]):
        backing, voice = np.concatenate(
            [soundfile.read(io.BytesIO(repo.read(p)))[0] for p in paths]
        ).T
        found = stem_native.analyze(backing, 16000)
        if not found.bpm or (found.confidence or 0) < 0.7:
            continue
        gaps, onsets = np.diff(found.beats), onset_strength(backing)
        thirds = [peak(onsets, third) for third in np.array_split(found.beats, 3)]
        fits = all(abs(lag) <= 0.03 and fit >= 1.3 for lag, fit in thirds)
        if fits and abs(gaps / np.median(gaps) - 1).max() <= 0.1:
            singer = name.split("_")[0]
            yield Labelled(
                f"{name}.flac", flac(voice, 16000), singer, found.beats, sure_places(found)
            )
