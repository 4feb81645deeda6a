"""Each kind of synthesised clip, as a function that makes a number of them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, islice
from pathlib import Path

import numpy as np
from numpy.random import Generator

from . import (
    band,
    beatless,
    composer,
    cycles,
    ensemble,
    kits,
    machine,
    modules,
    sampler,
    singer,
    written,
)
from .machine import Sound
from .score import RATE
from .written import Score

Made = tuple[Sound, np.ndarray, np.ndarray]  # samples at RATE, beats and places
Maker = Callable[[Path, int, Generator], Iterator[Made]]
NO_BEATS = np.empty(0), np.empty(0, int)


def _composed(
    _: Path, size: int, rng: Generator, *, sampled: float, style: str = ""
) -> Iterator[Made]:
    by_machine = rng.random() >= sampled
    pieces = [composer.compose(rng, machine=by_machine, style=style) for _ in range(size)]
    if by_machine:
        sounds = [machine.play(piece, rng) for piece in pieces]
    else:
        sounds = _sampled([band.take(piece, rng) for piece in pieces], rng)
    for piece, sound in zip(pieces, sounds, strict=True):
        yield sound, piece.beats, piece.places


def _sampled(takes: list[sampler.Take], rng: Generator) -> list[Sound]:
    return sampler.play(takes, sampler.SOUND_FONTS[rng.choice([0, 0, 0, 0, 1, 1, 1, 2])], RATE)


def _from_midi(data: Path, rng: Generator, pattern: str = "*") -> Iterator[Score]:
    files = sorted(data.glob(f"midi/{pattern}/*"))
    return filter(None, (written.from_midi(rng.choice(files), rng) for _ in count()))


def _performances(
    scores: Iterator[Score], size: int, loosest: float, rng: Generator
) -> list[Score]:
    played = (written.performed(s, loosest * rng.uniform(0.0, 1), rng) for s in scores if s.voices)
    return [*islice(filter(written.is_usable, played), size)]


def _arrangements(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    played = _performances(_from_midi(data, rng), size, 0.4, rng)
    sounds = _sampled([ensemble.take(one, rng, swells=False) for one in played], rng)
    for one, sound in zip(played, sounds, strict=True):
        yield sound, one.beats, one.places


def _from_mma(data: Path, rng: Generator) -> Iterator[Score]:
    files = sorted(data.glob("mma/*.mid"))
    return filter(None, (written.from_midi(rng.choice(files), rng, trusted=True) for _ in count()))


def _without_drums(score: Score) -> Score:
    return replace(score, voices=[v for v in score.voices if v.program != written.DRUMS])


def _styles(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    scores = (_without_drums(s) if rng.random() < 0.25 else s for s in _from_mma(data, rng))
    played = _performances(scores, size, 0.35, rng)
    sounds = _sampled([ensemble.take(one, rng, swells=False) for one in played], rng)
    for one, sound in zip(played, sounds, strict=True):
        yield ensemble.in_a_room(sound, rng) if rng.random() < 0.4 else sound, one.beats, one.places


def _kits(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    """MMA's styles with real drums, which sometimes play alone."""

    def drums(score: Score) -> np.ndarray:
        parts = [voice.notes for voice in score.voices if voice.program == written.DRUMS]
        return np.vstack([np.empty((0, 4)), *parts])

    def is_band(score: Score) -> bool:
        return bool(_without_drums(score).voices) and len(drums(score)) > 1.5 * len(score.beats)

    scores = _from_mma(data, rng)
    performed = (_performances(scores, 1, 0.25, rng)[0] for _ in count())
    played = [*islice(filter(is_band, performed), size)]
    bands = _sampled([ensemble.take(_without_drums(s), rng, swells=False) for s in played], rng)
    for one, others in zip(played, bands, strict=True):
        sound = kits.play(drums(one), rng)
        if sound.any() and rng.random() < 0.35:  # with no chords, the bars are in doubt
            yield ensemble.in_a_room(sound, rng), one.beats, 0 * one.places
        else:
            sound *= machine.between(rng, 0.5, 1.6) * (others.std() + 1e-4) / (sound.std() + 1e-9)
            yield ensemble.in_a_room(sound + others, rng), one.beats, one.places


def _in_small_groups(played: list[Score], rng: Generator) -> Iterator[Made]:
    is_legato = [all(v.is_melody for v in one.voices) and rng.random() < 0.4 for one in played]
    others = [one for one, legato in zip(played, is_legato, strict=True) if not legato]
    sounds = iter(_sampled([ensemble.take(one, rng, swells=True) for one in others], rng))
    for one, legato in zip(played, is_legato, strict=True):
        sound = ensemble.legato(one, rng) if legato else next(sounds)
        yield ensemble.in_a_room(sound, rng), one.beats, one.places


def _chamber(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    groups = (ensemble.small_group(score, rng) for score in _from_midi(data, rng))
    return _in_small_groups(_performances(groups, size, 1, rng), rng)


def _chorales(_: Path, size: int, rng: Generator) -> Iterator[Made]:
    scores = filter(None, (written.chorale(rng) for _ in count()))
    groups = (ensemble.small_group(score, rng) for score in scores for _ in range(2))
    return _in_small_groups(_performances(groups, size, 1.3, rng), rng)


def _ostinatos(_: Path, size: int, rng: Generator) -> Iterator[Made]:
    scores = (cycles.ostinato(rng) for _ in count())
    return _in_small_groups(_performances(scores, size, 0.3, rng), rng)


def _hand_drums(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    for one in _performances((cycles.drumming(rng) for _ in count()), size, 0.3, rng):
        yield cycles.play_drums(one, data / "oneshots", rng), one.beats, one.places


def _singing(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    def tunes() -> Iterator[Score]:
        for score in _from_midi(data, rng, "[!c]*"):  # not the classical pieces
            seconds = score.beats[-1]
            voices = [v for v in score.voices if v.is_melody and len(v.notes) < 3.8 * seconds]
            voices = [v for v in voices if np.median(v.notes[:, written.PITCH]) > 55]
            for index in rng.permutation(len(voices))[:1]:
                yield replace(score, voices=[voices[index]])

    raps = _performances((cycles.rap(rng) for _ in count()), size // 10, 0.3, rng)
    for number, one in enumerate(raps + _performances(tunes(), size - len(raps), 0.5, rng)):
        sound = singer.sing(one.voices[0].notes, rng, rap=number < len(raps))
        yield ensemble.in_a_room(sound, rng) if number % 2 else sound, one.beats, one.places


def _modules(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    files = sorted(data.glob("modules/*"))
    return islice(filter(None, (modules.play(rng.choice(files), rng) for _ in count())), size)


def _noise(_: Path, size: int, rng: Generator) -> Iterator[Made]:
    for _ in range(size):
        sound = singer.talk(rng) if rng.random() < 0.15 else beatless.sound(rng)
        yield sound, *NO_BEATS


def _one_shots(data: Path, size: int, rng: Generator) -> Iterator[Made]:
    for file in rng.choice(sorted(data.glob("oneshots/*/*")), size):
        sound = cycles.one_shot(file)
        if len(sound) < RATE or rng.random() < 0.3:
            sound = beatless.ringing(sound, rng)
        yield sound, *NO_BEATS


MAKERS: dict[str, Maker] = {
    "machine": partial(_composed, sampled=0),
    "band": partial(_composed, sampled=1),
    "twelve-eight": partial(_composed, sampled=0.3, style="twelve-eight"),
    "waltz": partial(_composed, sampled=0.3, style="waltz"),
    "uneven": partial(_composed, sampled=0.4, style="uneven"),
    "plain": partial(_composed, sampled=0, style="plain"),
    "arrangements": _arrangements,
    "styles": _styles,
    "kits": _kits,
    "chamber": _chamber,
    "chorales": _chorales,
    "ostinatos": _ostinatos,
    "hand-drums": _hand_drums,
    "singing": _singing,
    "modules": _modules,
    "noise": _noise,
    "one-shots": _one_shots,
}
