"""Old-time tunes, model-labelled where the beats hold at other speeds. Not for testing."""

from collections.abc import Iterator

import numpy as np

import stem_native

from ._labels import Labelled, longest_run
from ._repository import Clones, stem
from ._sound import decode


def gather(clones: Clones) -> Iterator[Labelled]:
    repo, speeds = clones("OldtimeNZ/oldtime.session.nz"), (1, 0.87, 1.15)
    for path in repo.find(r"^mp3/.*\.mp3$"):
        samples = 0.7 * decode(repo.read(path), 22050)
        heard = [s * stem_native.analyze(samples, round(22050 * s), hint=105).beats for s in speeds]
        if min(map(len, heard)) <= 40:
            continue
        beats, gaps = heard[0], np.diff(heard[0])
        agreed = np.all([abs(beats[:, None] - other).min(1) < 0.05 for other in heard], axis=0)
        beats = beats[longest_run(agreed & np.r_[True, abs(gaps / np.median(gaps) - 1) < 0.15])]
        if len(beats) > 40:
            yield Labelled(f"{stem(path)}.mp3", repo.read(path), stem(path), beats)
