"""The validation part as a model hears it, and how well a result does on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import cycle, pairwise
from pathlib import Path
from typing import Any

import mir_eval
import numpy as np
import soxr

import stem_native
from stem_native import TrackerSettings, _core
from stem_native._training.clips import Floats
from stem_native.evaluation._measures import RIGHT_F_MEASURE

from . import sets
from .sets import Recording
from .synth import composer, machine
from .synth.score import RATE

WINDOW, LEAD_IN = 0.07, 5  # seconds, as in mir_eval
EDITED, EDITED_SECONDS = 16, 70  # songs of each kind of edit
SYNTHESISED = 60
SETTINGS = TrackerSettings()
# What each source counts for in the score, which is the mean of its measures.
WEIGHTS = {"charts": 5, "gtzan": 4, "beatles": 2, "loops": 1.5, "machine": 1.5, "piano": 1.5}
WEIGHTS |= {"drums": 1, "beatless": 1, "clips": 0.6, "songs": 0.6, "spcup": 0.2, "pop": 0.7}
WEIGHTS |= {"karaoke": 0.5} | dict.fromkeys(sets.DESIGN, 1.2)
WEIGHTS |= dict.fromkeys(("edits", "joins", "breaks", "changes", "ritardandos", "gaps"), 0.5)
# The anchors that a grid needs, where that is known.
ANCHORS = {"songs": 1, "breaks": 1, "loops": 1, "edits": 2, "joins": 2, "changes": 2}
NO_ONE_TEMPO = ("joins", "changes", "gaps", "ritardandos")
SONGS = ("charts", "beatles", "gtzan", "clips", "spcup", "songs")
BARS, CUT_AHEAD = 24, 0.015  # seconds before an eighth note, so that its whole attack is kept
FOUR_FOUR, THREE_FOUR = [*range(8)], [*range(6)]
# Which eighth notes of each 4/4 bar are played.
METRES = {
    "5/4": [[*FOUR_FOUR, 6, 7]] * BARS,
    "7/8": [FOUR_FOUR[:7]] * BARS,
    "9/8": [[*FOUR_FOUR, 7]] * BARS,
    "4/4 to 3/4": [FOUR_FOUR] * (BARS // 2) + [THREE_FOUR] * (BARS // 2),
}
WEIGHTS |= dict.fromkeys(METRES, 0.4) | {"unaccented": 0}
CHANGES = (4 / 5, 5 / 4, 3 / 4, 4 / 3, 1.1)  # of speed


@dataclass(frozen=True)
class Trial:
    source: str
    truth: Recording
    evidence: _core.Evidence

    def decode(self, model: _core.Model) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
        return self.evidence.decode(SETTINGS, model, 0, 0, 0, None)


def trials(
    data: Path, cache: Path, model: _core.Model, speed: float = 1, part: str = "validation"
) -> list[Trial]:
    """Every recording played at `speed`, some songs with edits, and new synthesised pieces."""
    found, songs, in_four = [], [], []
    for name in sets.SETS:
        for recording in sets.recordings(data, name, part, cache):
            samples = samples_of(recording.file, cache / "samples" / name)
            # A loop's tempo tends to be a whole number, which another speed would spoil.
            found.append(_trial(name, recording, samples, 1 if recording.is_loop else speed, model))
            if name == "charts" and recording.exact and recording.places.any():
                songs.append(_opening(recording, samples))
                if (eighths := eighths_of(recording)) is not None:
                    in_four.append((samples, eighths))
    seed = round(100 * speed)
    made = [*_edited(songs[: EDITED + 1]), *_synthesised(seed), *_unaccented(seed)]
    made += [(name, *spliced(*song, bars)) for song in in_four for name, bars in METRES.items()]
    return found + [_trial(*one, speed, model) for one in made]


def _opening(song: Recording, samples: Floats) -> tuple[Recording, Floats]:
    kept = song.beats < song.beats[0] + EDITED_SECONDS
    beats, end = song.beats[kept], song.beats[kept][-1] + 0.2
    cut = replace(song, beats=beats, places=song.places[kept], span=(song.span[0], end))
    return cut, samples[: round(end * RATE)]


def samples_of(file: Path, cache: Path) -> Floats:
    stored = cache / f"{file.stem}.npy"
    if not stored.exists():
        samples, rate = stem_native.load(file)
        cache.mkdir(parents=True, exist_ok=True)
        np.save(stored, soxr.resample(samples.mean(axis=0), rate, RATE, "MQ"))
    return np.load(stored, mmap_mode="r")


def _trial(
    source: str, truth: Recording, samples: Floats, speed: float, model: _core.Model
) -> Trial:
    rate = RATE if speed == 1 else int(round(RATE * speed, -2))  # a round rate resamples quickly
    tracker, speed = _core.Tracker(rate, 1, SETTINGS, model), rate / RATE
    tracker.push(samples[None])
    return Trial(source, _at_speed(truth, speed), tracker.finish())


def _at_speed(truth: Recording, speed: float) -> Recording:
    span = truth.span[0] / speed, truth.span[1] / speed
    return replace(truth, bpm=truth.bpm and truth.bpm * speed, beats=truth.beats / speed, span=span)


def _edited(songs: list[tuple[Recording, Floats]]) -> Iterator[tuple[str, Recording, Floats]]:
    """Each song with half a beat repeated, cut short by the next, broken, changing speed,
    slowing down at the end, and followed by hiss and then the next."""
    for (first, second), speed in zip(pairwise(songs), cycle(CHANGES)):
        song, samples = first
        beat = int(0.7 * len(song.beats))
        cut = song.beats[beat] - 0.02
        yield "edits", *joined(first, cut, first, cut - 30 / song.bpm)
        other = second[0]
        yield "joins", *joined(first, cut, second, other.beats[len(other.beats) // 2] - 0.02)
        yield "breaks", song, _with_tremolo(samples, *song.beats[[beat - 48, beat]])
        faster = _at_speed(song, speed), soxr.resample(samples, RATE * speed, RATE, "MQ")
        yield "changes", *joined(first, cut, faster, (cut + 0.02) / speed - 0.02)
        yield "ritardandos", *_slowing(song, samples, 0.7 if speed < 1 else 0.85)
        hiss = np.random.default_rng(beat).normal(0, samples.std() / 300, 15 * RATE).astype("f")
        padded = song, np.concatenate([samples, hiss])
        yield "gaps", *joined(padded, len(padded[1]) / RATE, second, other.beats[8] - 0.02)


def eighths_of(song: Recording) -> np.ndarray | None:
    """The times of the eighth notes in some bars of a steady 4/4, if the song has them."""
    first = int(np.argmax((song.places == 1) & (song.beats > 20)))
    kept = slice(first, first + 4 * BARS + 1)
    is_in_four = np.array_equal(song.places[kept], np.arange(4 * BARS + 1) % 4 + 1)
    if not (song.exact and is_in_four and song.bpm <= 180):  # or they would be too fast to track
        return None
    return np.interp(np.arange(8 * BARS + 1) / 2, range(4 * BARS + 1), song.beats[kept])


def spliced(
    samples: Floats, eighths: np.ndarray, bars: list[list[int]]
) -> tuple[Recording, Floats]:
    """Each bar keeps some of its eighth notes. If they are odd in number, each is a beat."""
    edges = np.round((eighths - CUT_AHEAD) * RATE).astype(int)
    parts = [
        samples[edges[8 * n + i] : edges[8 * n + i + 1]] for n, bar in enumerate(bars) for i in bar
    ]
    times = CUT_AHEAD + np.cumsum([0, *map(len, parts[:-1])]) / RATE
    places = np.concatenate([np.arange(len(bar)) / (2 - len(bar) % 2) + 1 for bar in bars])
    beats, places = times[places % 1 == 0], places[places % 1 == 0].astype(int)
    truth = Recording(
        Path(), 60 / np.diff(beats).mean(), False, beats, places, (0, beats[-1]), False
    )
    return truth, np.concatenate(parts)


def _slowing(song: Recording, samples: Floats, to: float) -> tuple[Recording, Floats]:
    """Only the last two bars, over which it slows down to this share of its speed, are scored."""
    steps = np.arange(len(samples))
    heard = np.cumsum(1 / np.interp(steps, [song.beats[-9] * RATE, len(samples)], [1, to]))
    beats = heard[(song.beats[-8:] * RATE).astype(int)] / RATE
    truth = replace(song, beats=beats, places=0 * song.places[-8:], span=tuple(beats[[0, -1]]))
    return truth, np.interp(np.arange(int(heard[-1])), heard, samples).astype(np.float32)


def _with_tremolo(samples: Floats, start: float, end: float) -> Floats:
    """A stretch replaced by a chord whose tremolo slows down."""
    times = np.arange(round(start * RATE), round(end * RATE))
    chord = np.sin(np.outer(2 * np.pi / RATE * times, [110, 165, 220, 277, 440, 660])).mean(axis=1)
    tremolo = 1 - np.cumsum(np.geomspace(9, 1.5, len(times))) / RATE % 1
    changed = samples.copy()
    changed[times] = 4 * samples.std() * chord * tremolo
    return changed


def _synthesised(seed: int) -> Iterator[tuple[str, Recording, Floats]]:
    rng = np.random.default_rng(seed)
    for _ in range(SYNTHESISED):
        piece = composer.compose(rng, machine=True)
        bpm, span = 60 / np.median(np.diff(piece.beats)), (0, piece.beats[-1])
        truth = Recording(Path(), bpm, False, piece.beats, piece.places, span, False)
        yield "machine", truth, machine.play(piece, rng).astype(np.float32)


def _unaccented(seed: int) -> Iterator[tuple[str, Recording, Floats]]:
    """One sound over and over. Nothing shows its bars, and the confidence must say so."""
    rng, times = np.random.default_rng(seed), np.arange(30 * RATE) / RATE
    for _ in range(SYNTHESISED):
        bpm, pitch, decay = rng.uniform(80, 160), rng.uniform(60, 2000), rng.uniform(15, 150)
        since, beats = times % (60 / bpm), np.arange(0, times[-1], 60 / bpm)
        places = (np.arange(len(beats)) + rng.integers(4)) % 4 + 1
        truth = Recording(Path(), bpm, False, beats, places, (0, beats[-1]), False)
        yield (
            "unaccented",
            truth,
            np.float32(np.sin(2 * np.pi * pitch * since) * np.exp(-decay * since)),
        )


def joined(
    first: tuple[Recording, Floats], end: float, second: tuple[Recording, Floats], start: float
) -> tuple[Recording, Floats]:
    (a, a_samples), (b, b_samples) = first, second
    before, after = a.beats < end, b.beats > start
    truth = replace(
        a,
        beats=np.concatenate([a.beats[before], b.beats[after] - start + end]),
        places=np.concatenate([a.places[before], b.places[after]]),
        span=(a.span[0], b.span[1] - start + end),
    )
    return truth, np.concatenate([a_samples[: round(end * RATE)], b_samples[round(start * RATE) :]])


def measures(truth: Recording, found: dict[str, Any]) -> dict[str, float]:
    """Each from 0 to 1. These are the ones of `evaluate` that a search needs."""
    bpm = found.get("bpm") or 0
    if truth.bpm is None:
        return {"refused": bpm == 0}
    errors = np.abs(bpm / (truth.bpm * np.array([1, 1 / 3, 1 / 2, 2, 3])) - 1)
    beat_f = f_measure(truth, truth.beats, found.get("beats"))
    scores = {"acc1": errors[0] <= 0.04, "beat_f": beat_f, "beats_right": beat_f >= RIGHT_F_MEASURE}
    if truth.exact:
        scores["exact"] = errors.min() * truth.bpm <= 0.05
    if truth.places.any():
        downbeat_f = f_measure(truth, truth.beats[truth.places == 1], found.get("downbeats"))
        scores |= {"downbeat_f": downbeat_f, "bars_right": downbeat_f >= RIGHT_F_MEASURE}
    return scores


def f_measure(truth: Recording, times: np.ndarray, found: np.ndarray | None) -> float:
    if found is None:
        return 0
    start = 0 if truth.is_loop else LEAD_IN
    times = times[times >= start]
    found = found[(found >= max(start, truth.span[0] - WINDOW)) & (found <= truth.span[1] + WINDOW)]
    return _f_measure(times.tobytes(), found.tobytes())


@lru_cache(maxsize=20_000)  # a small change of one number leaves most results as they were
def _f_measure(truth: bytes, found: bytes) -> float:
    return mir_eval.beat.f_measure(*map(np.frombuffer, (truth, found))) if truth and found else 0


def table(tried: list[Trial], model: _core.Model) -> dict[str, dict[str, float]]:
    """The mean of each measure for each source, in per cent."""
    rows: dict[str, dict[str, list[float]]] = {}
    for trial in tried:
        found = trial.decode(model)[0]
        scores = measures(trial.truth, found)
        if trial.source in NO_ONE_TEMPO:
            del scores["acc1"], scores["exact"]
        if trial.source in sets.DESIGN:  # their metrical level is less sure than their beats
            del scores["acc1"], scores["beats_right"]
        if trial.source in ANCHORS:
            scores["anchors"] = len(found.get("grid", ())) == ANCHORS[trial.source]
        for name, value in scores.items():
            rows.setdefault(trial.source, {}).setdefault(name, []).append(value)
    return {
        source: {name: 100 * float(np.mean(values)) for name, values in row.items()}
        for source, row in rows.items()
    }


def score(tried: list[Trial], model: _core.Model) -> float:
    rows = table(tried, model)
    means = [np.mean(list(row.values())) for row in rows.values()]
    return float(np.average(means, weights=[WEIGHTS[source] for source in rows]))
