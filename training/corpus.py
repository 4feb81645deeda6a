"""The clips to learn from, as spectra. They are made in shards, each of which is kept on disk."""

import io
import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

import stem_native

from . import sets
from .features import RATE, Floats, spectrogram
from .synth import band, beatless, composer, machine, sampler

SYNTHESISED = {"machine": 1500, "band": 450, "twelve-eight": 300, "waltz": 300, "noise": 450}
SHARD = 50
# The other sets come as 16 kb/s Opus. These are learnt both ways, so that the codec tells nothing.
NOT_OPUS = ("gtzan", "songs", "spcup")
OPUS_SHARE = 0.2  # of the rendered and synthesised clips


@dataclass
class Clip:
    spectra: NDArray[np.float16]
    beats: NDArray[np.float64]
    places: NDArray[np.int64]  # in the bar, from 1; 0 where they are not annotated
    complete: bool = False  # whether there is surely no beat before the first or after the last


Corpus = dict[str, list[Clip]]


class Shard(NamedTuple):
    source: str
    first: int


def load(data: Path, cache: Path) -> Corpus:
    """The training part of every set, and the synthesised clips."""
    sizes = {name: len(sets.annotated(data, name, "training")) for name in sets.SETS} | SYNTHESISED
    shards = [Shard(name, first) for name, size in sizes.items() for first in range(0, size, SHARD)]
    corpus: Corpus = {name: [] for name in sizes}
    with ProcessPoolExecutor() as pool:
        for shard, file in zip(
            shards, pool.map(partial(_stored, data, cache), shards), strict=True
        ):
            corpus[shard.source] += pickle.loads(file.read_bytes())
    return corpus


def _stored(data: Path, cache: Path, shard: Shard) -> Path:
    file = cache / "spectra" / f"{shard.source}-{shard.first}.pickle"
    if not file.exists():
        rng = np.random.default_rng([shard.first, *shard.source.encode()])
        if shard.source in SYNTHESISED:
            clips = _synthesised(shard, rng)
        else:
            recordings = sets.annotated(data, shard.source, "training")[shard.first :][:SHARD]
            make = _performed if shard.source in sets.PLAYED else _recorded
            clips = make(shard, recordings, rng)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".part").write_bytes(pickle.dumps(list(clips)))
        file.with_suffix(".part").replace(file)
    return file


def _recorded(shard: Shard, recordings: list[sets.Recording], _: Generator) -> Iterator[Clip]:
    for recording in recordings:
        samples, rate = stem_native.load(recording.file)
        mono = soxr.resample(samples.mean(axis=0), rate, RATE, "MQ")
        for version in (mono, _through_opus(mono)) if shard.source in NOT_OPUS else (mono,):
            yield Clip(_spectra(version), recording.beats, recording.places)


def _performed(shard: Shard, recordings: list[sets.Recording], rng: Generator) -> Iterator[Clip]:
    """Each performance as written, and again on other instruments from another sound font."""
    takes = [sampler.read(recording.file, recording.span[1] + 1) for recording in recordings]
    others = [band.rearranged(take, rng) for take in takes]
    other_font = sampler.SOUND_FONTS[1 + shard.first // SHARD % 2]
    for versions, font in ((takes, sampler.SOUND_FONTS[0]), (others, other_font)):
        for recording, samples in zip(recordings, sampler.play(versions, font, RATE), strict=True):
            yield Clip(_spectra(_perhaps_opus(samples, rng)), recording.beats, recording.places)


def _synthesised(shard: Shard, rng: Generator) -> Iterator[Clip]:
    if shard.source == "noise":
        for _ in range(SHARD):
            samples = _perhaps_opus(beatless.sound(rng), rng)
            yield Clip(_spectra(samples), np.empty(0), np.empty(0, int))
        return
    style = shard.source if shard.source in composer.TEMPO_RANGES else ""
    by_machine = shard.first // SHARD % 3 > 0 if style else shard.source == "machine"
    pieces = [composer.compose(rng, machine=by_machine, style=style) for _ in range(SHARD)]
    if by_machine:
        audio = [machine.play(piece, rng) for piece in pieces]
    else:
        font = sampler.SOUND_FONTS[shard.first // SHARD % 2]
        audio = sampler.play([band.take(piece, rng) for piece in pieces], font, RATE)
    for piece, samples in zip(pieces, audio, strict=True):
        yield Clip(_spectra(_perhaps_opus(samples, rng)), piece.beats, piece.places, complete=True)


def _spectra(samples: Floats) -> NDArray[np.float16]:
    spectra = spectrogram(samples)
    return (spectra * (3e4 / (spectra.max() + 1e-20))).astype(np.float16)


def _perhaps_opus(samples: Floats, rng: Generator) -> Floats:
    return _through_opus(samples) if rng.random() < OPUS_SHARE else samples


def _through_opus(samples: Floats) -> Floats:
    rate = 16000
    scaled = (samples * (0.8 / (np.abs(samples).max() + 1e-20))).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(soxr.resample(scaled, RATE, rate)[None], "flt", "mono")
    frame.sample_rate, frame.pts = rate, 0
    with av.open(file := io.BytesIO(), "w", "ogg") as container:
        options = {"b": "16000", "compression_level": "2"}
        stream = container.add_stream("libopus", rate, options, layout="mono", format="flt")
        container.mux([*stream.encode(frame), *stream.encode()])
    with av.open(io.BytesIO(file.getvalue())) as container:
        decoded = np.concatenate([part.to_ndarray()[0] for part in container.decode(audio=0)])
    return soxr.resample(decoded, 48000, RATE, "MQ")
