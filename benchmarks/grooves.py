"""Measure how well `rhythm`'s vector finds a groove again, on the drummers' performances.

python -m benchmarks.grooves DATA [--part training]
"""

from collections.abc import Sequence
from pathlib import Path

import soundfile

from training import sets
from training.synth import sampler

RATE = sets.RENDERED_RATE
_BATCH = 24  # performances for each loading of a sound font


def rendered(performances: Sequence[sets.Recording], font: Path, cache: Path) -> list[Path]:
    """The annotated part of each performance, played with `font`."""
    folder = cache / "grooves" / font.stem
    folder.mkdir(parents=True, exist_ok=True)
    files = {folder / one.file.with_suffix(".wav").name: one for one in performances}
    missing = [file for file in files if not file.exists()]
    for first in range(0, len(missing), _BATCH):
        batch = missing[first : first + _BATCH]
        takes = [sampler.read(files[file].file, files[file].span[1]) for file in batch]
        for file, samples in zip(batch, sampler.play(takes, font, RATE), strict=True):
            unfinished = file.with_suffix(".part")
            soundfile.write(unfinished, 0.9 * samples / abs(samples).max(), RATE, format="WAV")
            unfinished.replace(file)
    return list(files)
