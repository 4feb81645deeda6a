"""The clips to learn from. They are made in shards, each of which is kept on disk."""

import hashlib
import io
import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
import soxr
from numpy.random import Generator

from stem_native._audio import open_audio
from stem_native._training.clips import Clip, Corpus, Floats, Source, spectra_of

from . import sets
from .synth import band, kinds, sampler
from .synth.score import RATE

# Each source's share of the crops, the spread of their speed, and how often another plays along.
DIET = {
    "charts": (0.22, 0.07, 0.1),
    "beatles": (0.075, 0.11, 0.1),
    "clips": (0.014, 0.11, 0.1),
    "gtzan": (0.19, 0.11, 0.1),
    "spcup": (0.008, 0.12, 0.1),
    "songs": (0.015, 0.08, 0.1),
    "karaoke": (0.022, 0.14, 0),
    "loops": (0.01, 0.08, 0.1),
    "drums": (0.03, 0.07, 0.1),
    "piano": (0.05, 0.12, 0),
    "pop": (0.025, 0.12, 0.4),
    "beatless": (0.022, 0.22, 0),
    "machine": (0.055, 0.035, 0),
    "band": (0.015, 0.05, 0.1),
    "twelve-eight": (0.012, 0.05, 0),
    "waltz": (0.01, 0.05, 0),
    "uneven": (0.012, 0.04, 0),
    "arrangements": (0.06, 0.08, 0),
    "chamber": (0.04, 0.1, 0),
    "chorales": (0.025, 0.08, 0),
    "ostinatos": (0.015, 0.08, 0),
    "hand-drums": (0.015, 0.08, 0),
    "singing": (0.035, 0.1, 0),
    "modules": (0.02, 0.06, 0),
    "noise": (0.025, 0.15, 0),
    "one-shots": (0.006, 0.2, 0),
}
# The second stage adds music that a model of the first stage has labelled, and more of all sorts.
# Without the plain drums, uneven metres teach the network to hear beats where nothing sounds.
WIDER_DIET = DIET | {
    "charts": (0.19, 0.08, 0.1),
    "games": (0.1, 0.08, 0.1),
    "selftaught": (0.16, 0.1, 0.05),
    "gtzan": (0.2, 0.11, 0.1),
    "machine": (0.04, 0.035, 0),
    "arrangements": (0.045, 0.08, 0),
    "styles": (0.05, 0.07, 0),
    "kits": (0.02, 0.06, 0),
    "plain": (0.05, 0.035, 0),
    "drums": (0.04, 0.07, 0.1),
    "piano": (0.06, 0.12, 0),
    "pop": (0.035, 0.12, 0.4),
    "beatles": (0.09, 0.11, 0.1),
    "beatless": (0.028, 0.22, 0),
    "noise": (0.03, 0.15, 0),
    "chamber": (0.05, 0.1, 0),
    "chorales": (0.035, 0.08, 0),
    "singing": (0.045, 0.1, 0),
}
Diet = dict[str, tuple[float, float, float]]
SYNTHESISED = {"plain": 400, "styles": 800, "kits": 300}
SYNTHESISED |= {"machine": 1200, "band": 350, "twelve-eight": 250, "waltz": 200, "uneven": 250}
SYNTHESISED |= {"arrangements": 1300, "chamber": 900, "chorales": 450, "ostinatos": 400}
SYNTHESISED |= {"hand-drums": 400, "singing": 800, "modules": 500, "noise": 450, "one-shots": 700}
SHARD = 50
# The small sets come as 16 kb/s Opus, so some other clips do too, and the codec tells nothing.
OPUS_SHARE = 0.06


class Shard(NamedTuple):
    source: str
    first: int
    recordings: list[sets.Recording]

    @property
    def name(self) -> str:
        """It changes with the recordings, their labels, and what the core makes of a sound."""
        probe = spectra_of(np.sin(np.arange(4000, dtype=np.float32) ** 1.2)[None], RATE)
        labels = [(r.file.name, r.file.stat().st_size, r.beats.tolist()) for r in self.recordings]
        digest = hashlib.sha256(probe.tobytes() + repr(labels).encode()).hexdigest()
        return f"{self.source}-{self.first}-{digest[:12]}"


def shards(data: Path, diet: Diet) -> list[Shard]:
    """Of the training part of every set, and of the synthesised clips."""
    found = []
    for name in diet:
        recordings = [] if name in SYNTHESISED else sets.annotated(data, name, "training")
        firsts = range(0, SYNTHESISED.get(name, len(recordings)), SHARD)
        found += [Shard(name, first, recordings[first : first + SHARD]) for first in firsts]
    return found


def load(data: Path, cache: Path, diet: Diet) -> Corpus:
    corpus, wanted = {name: Source([], *row) for name, row in diet.items()}, shards(data, diet)
    with ProcessPoolExecutor() as pool:
        files = pool.map(partial(stored, data, cache), wanted)
        for shard, file in zip(wanted, files, strict=True):
            corpus[shard.source].clips += pickle.loads(file.read_bytes())
    return corpus


def stored(data: Path, cache: Path, shard: Shard) -> Path:
    file = cache / "spectra" / f"{shard.name}.pickle"
    if not file.exists():
        rng = np.random.default_rng([shard.first, *shard.source.encode()])
        if shard.source in SYNTHESISED:
            made = kinds.MAKERS[shard.source](data, SHARD, rng)
            clips = [Clip(_spectra(sound, rng), *labels, True) for sound, *labels in made]
        elif shard.source in sets.PLAYED:
            clips = [*_performed(shard, rng)]
        else:
            clips = [*map(_recorded, shard.recordings)]
        file.parent.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".part").write_bytes(pickle.dumps(clips))
        file.with_suffix(".part").replace(file)
    return file


def _recorded(recording: sets.Recording) -> Clip:
    """Without the end, where that has no labels."""
    end = recording.span[1] + 3
    with open_audio(recording.file, duration=end if np.isfinite(end) else None) as audio:
        spectra = spectra_of(audio.read_all(), audio.sample_rate)
    return Clip(spectra, recording.beats, recording.places)


def _performed(shard: Shard, rng: Generator) -> Iterator[Clip]:
    """Each MIDI performance as it is written, and on other instruments from another sound font."""
    takes = [sampler.read(one.file, one.span[1] + 1) for one in shard.recordings]
    others = [band.rearranged(take, rng) for take in takes]
    for versions, font in zip((takes, others), sampler.SOUND_FONTS, strict=False):
        for one, samples in zip(shard.recordings, sampler.play(versions, font, RATE), strict=True):
            yield Clip(_spectra(samples, rng), one.beats, one.places)


def _spectra(samples: np.ndarray, rng: Generator) -> np.ndarray:
    samples = _through_opus(samples) if rng.random() < OPUS_SHARE else samples
    return spectra_of(samples.astype(np.float32)[None], RATE)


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
