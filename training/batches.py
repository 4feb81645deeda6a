"""Crops of the clips, with what the frame network should say about them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from stem_native.methods.tracker._shape import BANDS, FRAME_RATE

from .augment import NOT_MUSIC, varied
from .corpus import Clip, Corpus
from .features import CACHE_RATE, Floats, changes, compressed

# Each source's share of the crops, and the deviation of the logarithm of their speed. A wide one
# would blur the metrical level where the style settles it.
SOURCES = {
    "charts": (0.225, 0.07),
    "beatles": (0.105, 0.11),
    "clips": (0.022, 0.11),
    "gtzan": (0.25, 0.11),
    "spcup": (0.011, 0.12),
    "songs": (0.035, 0.08),
    "loops": (0.015, 0.1),
    "drums": (0.05, 0.07),
    "piano": (0.075, 0.12),
    "pop": (0.045, 0.12),
    "machine": (0.07, 0.035),
    "band": (0.035, 0.05),
    "twelve-eight": (0.02, 0.05),
    "waltz": (0.02, 0.05),
    "beatless": (0.032, 0.22),
    "noise": (0.03, 0.15),
}
LOOP_SHARE = 0.15  # of the short crops
BEAT_WIDTH = 1.2  # frames: the deviation of the Gaussian that marks a beat


class Targets(NamedTuple):
    """Arrays over frames. A `_weight` is 0 where the truth is not known."""

    beat: Floats
    beat_weight: Floats
    downbeat: Floats  # whether the nearest beat starts a bar
    downbeat_weight: Floats
    music: Floats
    music_weight: Floats
    beat_phase: Floats
    beat_phase_weight: Floats
    bar_phase: Floats
    bar_phase_weight: Floats
    triple: Floats  # whether the bar has three beats, or six
    bpm: Floats  # weighed as the beat's phase is


def batch(
    corpus: Corpus, size: int, frames: int, causal: bool, rng: Generator
) -> tuple[Floats, Floats, Floats]:
    """Loudness, changes and targets, each as (frame, clip, ...)."""
    examples = []
    for _ in range(size):
        spectra, targets = _example(corpus, frames, causal, rng)
        rows = compressed(spectra, causal=causal)
        examples.append((rows[:, :BANDS], changes(rows, causal=causal), targets))
    return tuple(np.stack(field, 1, dtype=np.float32) for field in zip(*examples, strict=True))


def _example(corpus: Corpus, frames: int, causal: bool, rng: Generator) -> tuple[Floats, Floats]:
    """One crop, or several end to end where a clip runs out or is cut off."""
    is_short = frames < 5 * FRAME_RATE
    source = "loops" if is_short and rng.random() < LOOP_SHARE else _any_source(rng)
    parts, left = [], frames
    while left:
        cut = not is_short and left > 100 and rng.random() < (0.3 if causal else 0.07)
        parts.append(_crop(corpus, source, rng.integers(50, left) if cut else left, rng))
        left -= len(parts[-1][0])
        if source not in NOT_MUSIC or cut:
            source = _any_source(rng)
        if left and (left < 25 or rng.random() < 0.25):
            silence = min(left, rng.integers(25, 300))
            parts.append((np.zeros((silence, parts[0][0].shape[1]), np.float32), _none(silence)))
            left -= silence
    spectra, targets = (np.concatenate(field) for field in zip(*parts, strict=True))
    if not is_short and rng.random() < 0.2:  # a break, which the beat must carry on through
        spectra[rng.integers(frames) :][: rng.integers(15, 80)] *= rng.uniform(0, 0.1)
    return spectra, targets


def _any_source(rng: Generator) -> str:
    shares = np.cumsum([share for share, _ in SOURCES.values()])
    return list(SOURCES)[np.searchsorted(shares, rng.uniform(0, shares[-1]))]


def _crop(corpus: Corpus, source: str, frames: int, rng: Generator) -> tuple[Floats, Floats]:
    """At most `frames` of some clip, played faster or slower."""
    clip = corpus[source][rng.integers(len(corpus[source]))]
    log_speed = np.full(frames, rng.normal(0, SOURCES[source][1]))
    if rng.random() < 0.2:
        knots = np.arange(0, frames + 120, 120)
        log_speed += np.interp(np.arange(frames), knots, rng.normal(0, 0.035, len(knots)))
    times = (np.cumsum(np.exp(log_speed)) - np.exp(log_speed[0])) / FRAME_RATE
    if source == "loops":
        clip = repeated(clip, times[-1] + 1)
    seconds = len(clip.spectra) / CACHE_RATE
    # Beginnings are favoured, and some come after a silence.
    starts = [
        -rng.uniform(0, 0.08),
        -rng.uniform(0, 2),
        rng.uniform(0, max(seconds - times[-1], 0)),
    ]
    times += rng.choice(starts, p=(0.8, 0, 0.2) if source == "loops" else (0.1, 0.03, 0.87))
    times = times[times < seconds]
    if len(times) < 2:
        return np.zeros((len(times), clip.spectra.shape[1]), np.float32), _none(len(times))
    return varied(corpus, source, clip, times, rng), _targets(clip, times)


def repeated(loop: Clip, seconds: float) -> Clip:
    """A loop played over until it lasts `seconds`."""
    length = round(len(loop.beats) * np.diff(loop.beats).mean() * CACHE_RATE)
    spectra = np.pad(loop.spectra[:length], ((0, max(length - len(loop.spectra), 0)), (0, 0)))
    times = int(seconds * CACHE_RATE / length) + 1
    beats = loop.beats + np.arange(times)[:, None] * length / CACHE_RATE
    return Clip(np.tile(spectra, (times, 1)), beats.ravel(), np.tile(loop.places, times))


def bar_lengths(places: np.ndarray) -> np.ndarray:
    """The length of each beat's bar. One that the end cuts off is as long as the longest."""
    last = np.flatnonzero(np.diff(places) <= 0)
    lengths = np.append(places[last], places.max())
    return np.maximum(lengths[np.searchsorted(last, np.arange(len(places)))], 1)


def _none(frames: int) -> Floats:
    """The targets where there is no music."""
    row = Targets(0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 100)
    return np.tile(np.array(row, np.float32), (frames, 1))


def _targets(clip: Clip, times: np.ndarray) -> Floats:
    beats, places = clip.beats, clip.places
    if len(beats) < 2:
        return _none(len(times))
    numbers, speed = np.arange(len(beats)), np.gradient(times)
    count = np.interp(times, beats, numbers)
    nearest, last = np.round(count).astype(int), count.astype(int)
    frames_away = (times - beats[nearest]) / speed
    annotated = (times >= beats[0] - 0.1) & (times <= beats[-1] + 0.1)
    between = (times >= beats[0]) & (times <= beats[-1])
    has_bars, lengths = places[nearest] > 0, bar_lengths(places)[last]
    before, after = np.maximum(last - 1, 0), np.minimum(last + 2, len(beats) - 1)
    period = (beats[after] - beats[before]) / (after - before)
    targets = Targets(
        beat=np.exp(-0.5 * (frames_away / BEAT_WIDTH) ** 2),
        # A recording may well have beats before its first annotation.
        beat_weight=annotated | (times < 0) | clip.complete,
        downbeat=places[nearest] == 1,
        downbeat_weight=has_bars * np.exp(-0.5 * (frames_away / 2.5) ** 2),
        music=times >= -0.1,
        music_weight=annotated | (times < 0),
        beat_phase=count % 1,
        beat_phase_weight=between,
        bar_phase=(places[last] - 1 + count % 1) / lengths,
        bar_phase_weight=between & has_bars,
        triple=lengths % 3 == 0,
        bpm=60 * FRAME_RATE * speed / np.maximum(period, 0.05),
    )
    return np.stack(targets, 1, dtype=np.float32)
