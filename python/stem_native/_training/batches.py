"""Crops of the clips, with what the frame network should say about them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .. import _core
from ..methods.tracker._shape import FRAME_RATE, ROWS
from . import edits
from .augment import varied
from .clips import Clip, Corpus, Floats, Times, bar_lengths

BEAT_WIDTH = 1.2  # frames: the deviation of the Gaussian that marks a beat
REBARRED = ("charts", "games", "styles", "beatles", "gtzan", "modules", "arrangements")
REBARRED_SHARE = 0.09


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
    period: Floats  # in frames, and weighed as the beat's phase is


def long_batch(corpus: Corpus, size: int, frames: int, rng: Generator) -> tuple[Floats, Floats]:
    """Features and targets, each as (frame, clip, column)."""
    return _stacked([_medley(corpus, frames, rng) for _ in range(size)])


def short_batch(
    corpus: Corpus, size: int, frames: int, rng: Generator
) -> tuple[Floats, Floats, list[int]]:
    """Loops, one-shots and other short files. Also the frames that each fills."""
    examples: list[tuple[Floats, Floats]] = []
    lengths = []
    while len(examples) < size:
        name = str(rng.choice(["loops", "one-shots", ""], p=(0.12, 0.2, 0.68)))
        name = name if name in corpus else any_source(corpus, rng)
        source = corpus[name]
        clip = source.clips[rng.integers(len(source.clips))]
        step = np.exp(rng.normal(0, source.speed_spread)) / FRAME_RATE
        start = -rng.uniform(0.02, 0.07)
        if clip.places.any() and rng.random() < 0.8:
            clip = edits.as_loop(clip, frames * step, rng)
        elif name not in ("loops", "one-shots"):
            start = rng.uniform(0, clip.seconds)
        times = np.arange(start, clip.seconds, step)[:frames]
        if len(times) > FRAME_RATE / 2:
            padding = (0, frames - len(times)), (0, 0)
            spectra, targets = varied(corpus, source, clip, times, rng), _targets(clip, times)
            examples.append((np.pad(spectra, padding), np.pad(targets, padding)))
            lengths.append(len(times))
    return *_stacked(examples), lengths


def any_source(corpus: Corpus, rng: Generator) -> str:
    shares = np.cumsum([source.share for source in corpus.values()])
    return list(corpus)[np.searchsorted(shares, rng.uniform(0, shares[-1]))]


def any_clip(corpus: Corpus, name: str, seconds: float, rebarred: float, rng: Generator) -> Clip:
    clip = corpus[name].clips[rng.integers(len(corpus[name].clips))]
    if name in REBARRED and rng.random() < rebarred:
        return edits.in_other_metres(clip, seconds, rng)
    return edits.repeated(clip, seconds) if name == "loops" else clip


def _stacked(examples: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    features = [_core.frame_features(_core.compress(spectra)) for spectra, _ in examples]
    return np.stack(features, 1), np.stack([targets for _, targets in examples], 1)


def _medley(corpus: Corpus, frames: int, rng: Generator) -> tuple[Floats, Floats]:
    """One crop, or several end to end where a clip runs out or is cut off."""
    name, parts, left = any_source(corpus, rng), [], frames
    while left:
        cut = left > 100 and rng.random() < 0.12
        spectra, targets = _crop(corpus, name, int(rng.integers(50, left)) if cut else left, rng)
        parts.append((spectra * np.float32(rng.lognormal(0, 0.5)), targets))
        left -= len(spectra)
        name = any_source(corpus, rng)
        if left and (left < 50 or rng.random() < 0.25):
            gap = min(left, int(rng.integers(50, 400)))
            hiss = rng.random((gap, ROWS), np.float32) * np.float32(rng.choice([0, 1e-4, 3e-3]))
            parts.append((hiss, _none(gap)))
            left -= gap
    spectra, targets = (np.concatenate(field) for field in zip(*parts, strict=True))
    if rng.random() < 0.2:  # a break, which the beat must carry on through
        spectra[rng.integers(frames) :][: rng.integers(15, 80)] *= rng.uniform(0, 0.1)
    return spectra, targets


def _crop(corpus: Corpus, name: str, frames: int, rng: Generator) -> tuple[Floats, Floats]:
    """At most `frames` of some clip, played faster or slower."""
    log_speed = np.full(frames, rng.normal(0, corpus[name].speed_spread))
    if (kind := rng.random()) < 0.17:
        knots = np.arange(0, frames + 120, 120)
        log_speed += np.interp(np.arange(frames), knots, rng.normal(0, 0.035, len(knots)))
    elif kind < 0.21:  # a ritardando
        turn = rng.integers(frames)
        log_speed -= np.interp(np.arange(frames), [turn, turn + 220], [0, rng.uniform(0.1, 0.4)])
    times = (np.cumsum(np.exp(log_speed)) - np.exp(log_speed[0])) / FRAME_RATE
    clip = any_clip(corpus, name, times[-1] + 1, REBARRED_SHARE, rng)
    first, last = (0, clip.seconds) if clip.complete or not len(clip.beats) else clip.beats[[0, -1]]
    # Beginnings and endings are favoured, and some beginnings come after a silence.
    starts = [
        first - rng.uniform(0, 0.08),
        first - rng.uniform(0, 2),
        max(last - rng.uniform(0.5, 1) * times[-1], 0),
        rng.uniform(first, max(last - times[-1], first + 2)),
    ]
    times += starts[rng.choice(4, p=(0.1, 0.03, 0.03, 0.84))]
    times = times[times < min(clip.seconds, last + 2)]
    if len(times) < 2:
        return np.zeros((len(times), ROWS), np.float32), _none(len(times))
    return varied(corpus, corpus[name], clip, times, rng), _targets(clip, times)


def _none(frames: int) -> Floats:
    """The targets where there is no music."""
    targets = np.zeros((frames, len(Targets._fields)), np.float32)
    targets[:, [Targets._fields.index(name) for name in ("beat_weight", "music_weight")]] = 1
    return targets


def _targets(clip: Clip, times: Times) -> Floats:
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
        music=times >= beats[0] - 0.1,
        music_weight=annotated | (times < 0) | (clip.complete & (times < beats[0] - 0.5)),
        beat_phase=(count % 1).astype(np.float32),
        beat_phase_weight=between,
        bar_phase=(places[last] - 1 + count % 1) / lengths,
        bar_phase_weight=between & has_bars,
        triple=lengths % 3 == 0,
        period=period / speed,
    )
    return np.stack(targets, 1, dtype=np.float32)
