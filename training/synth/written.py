"""Written music, from MIDI files and music21's chorales, and how people might time it."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .score import SECONDS

START, END, PITCH, VELOCITY = range(4)
DRUMS = -1
# The chorales of the Bach10 recordings, which are kept for testing.
RESERVED_CHORALES = (255, 256, 273, 274, 275, 296, 297, 326, 327, 363, 364, 385)


class Voice(NamedTuple):
    program: int  # General MIDI's, or DRUMS
    notes: NDArray[np.float64]  # a row for each, in order. Times are beats until it is performed.

    @property
    def is_melody(self) -> bool:
        """Whether it plays one note at a time, for most of the piece."""
        gaps = np.diff(self.notes[:, START])
        return self.program != DRUMS and len(gaps) > 14 and bool(np.mean(gaps > 0.05) > 0.95)


@dataclass
class Score:
    voices: list[Voice]
    beats: NDArray[np.float64]  # in seconds
    places: NDArray[np.int64]
    pauses: tuple[int, ...] = ()  # the beats that have a fermata


def from_midi(file: Path, rng: Generator, *, trusted: bool = False) -> Score | None:
    """Some stretch in one metre, if the file is `trusted` or its notes bear out its beats."""
    import symusic

    try:
        midi = symusic.Score(file, ttype="quarter")
    except (RuntimeError, ValueError):
        return None
    if not midi.time_signatures:
        return None
    changes = [*(signature.time for signature in midi.time_signatures), midi.end()]
    longest = int(np.diff(changes).argmax())
    signature = midi.time_signatures[longest]
    at, qpm = np.array([(0, 120), *((tempo.time, tempo.qpm) for tempo in midi.tempos)]).T
    length, unit = signature.numerator, 4 / signature.denominator
    is_uneven = file.parent.name == "makam" and length in (9, 10)
    if length in (6, 9, 12) and unit <= 0.5 and not is_uneven:
        length, unit = length // 3, 3 * unit
    quarters = np.arange(changes[longest], changes[longest + 1], unit)
    periods = 60 * unit / qpm[np.searchsorted(at, quarters + unit / 2) - 1]
    slowest, fastest = (150, 360) if unit <= 0.5 and length > 4 else (48, 205)
    if len(periods) < 24 or not 2 <= length <= 10:
        return None
    count = int(1.4 * SECONDS / np.median(periods))
    first = length * rng.integers(max(len(periods) - count, 0) // length + 1) * (rng.random() < 0.8)
    periods = periods[first : first + count]
    if len(periods) < 8 or not slowest < 60 / np.median(periods) < fastest or _is_jerky(periods):
        return None
    voices = []
    for track in midi.tracks:
        notes = track.notes.numpy()
        start = (notes["time"] - quarters[first]) / unit
        rows = [start, start + notes["duration"] / unit, notes["pitch"], notes["velocity"]]
        rows = np.transpose(rows)[(start > -0.05) & (start < len(periods) - 1)]
        if len(rows):
            order = np.argsort(rows[:, START], kind="stable")
            voices.append(Voice(DRUMS if track.is_drum else track.program, rows[order]))
    places = np.arange(len(periods)) % (5 if length == 10 else length) + 1
    if not voices:
        return None
    score = Score(voices, np.cumsum(periods) - periods[0], places)
    return score if trusted else _borne_out(score)


def _is_jerky(periods: NDArray[np.float64]) -> bool:
    return bool(np.abs(np.diff(np.log(periods))).max() > 0.7)


def _borne_out(score: Score) -> Score | None:
    """A sequencer writes 4/4 unless it is told otherwise, so long notes must favour beat one."""
    notes = np.vstack([voice.notes for voice in score.voices])
    weights = np.minimum(notes[:, END] - notes[:, START], 4)
    on_beat, off_beat = (np.abs((notes[:, START] + x) % 1 - 0.5) < 0.06 for x in (0.5, 0))
    if weights[on_beat].sum() <= weights[off_beat].sum() or on_beat.sum() < 0.4 * len(score.beats):
        return None
    places = score.places[np.round(notes[on_beat, START]).astype(int)]
    has_bars = np.bincount(places, weights[on_beat]).argmax() == 1
    return replace(score, places=score.places * has_bars)


@cache
def _chorale_files() -> list[Path]:
    from music21 import corpus

    files = sorted(file for file in corpus.getComposer("bach") if file.suffix == ".mxl")
    return [f for f in files if not any(f.stem == f"bwv{n}" for n in RESERVED_CHORALES)]


def chorale(rng: Generator) -> Score | None:
    from music21 import converter

    parts = converter.parse(_chorale_files()[rng.integers(len(_chorale_files()))]).parts
    if len(parts) != 4:
        return None
    voices, pauses = [], set()
    for part in parts:
        notes = [note for note in part.flatten().notes if note.isNote]
        held = [note.tie is not None and note.tie.type != "start" for note in notes]
        rows = [[n.offset, n.offset + n.quarterLength, n.pitch.midi, 85] for n in notes]
        for i in reversed(np.flatnonzero(held)):
            rows[i - 1][END] = rows.pop(i)[END]
        pauses |= {
            int(note.offset + note.quarterLength - 0.01)
            for note in notes
            if any(mark.name == "fermata" for mark in note.expressions)
        }
        voices.append(Voice(73, np.array(rows, float)))
    places = [
        int(bar.paddingLeft) + beat + 1
        for bar in parts[0].getElementsByClass("Measure")
        for beat in range(int(bar.quarterLength))
    ]
    if abs(len(places) - voices[0].notes[-1, END]) > 0.1 or max(places) > 4:
        return None
    beats = np.arange(len(places)) * 60 / rng.uniform(58, 108)
    return Score(voices, beats, np.array(places), tuple(sorted(pauses)))


def performed(score: Score, looseness: float, rng: Generator) -> Score:
    """With its notes in seconds. A `looseness` of 0 is a machine, and 1 is a soloist's rubato."""
    count, index = len(score.beats), np.arange(len(score.beats))
    periods = np.diff(score.beats, append=2 * score.beats[-1] - score.beats[-2])
    phrase = max(score.places.max(), 3) * rng.choice([2, 4])
    sway = 0.06 * np.cos(2 * np.pi * (index + 0.7) / phrase) + rng.normal(0, 0.03, count)
    periods *= np.exp(looseness * (sway + np.cumsum(rng.normal(0, 0.012, count))))
    pauses = [beat for beat in score.pauses if beat < count and looseness > 0.3]
    hold = rng.choice([1.1, rng.uniform(1.1, 2.3)])
    for beat in pauses:
        periods[max(beat - 2, 0) : beat] *= 1 + 0.1 * looseness
        periods[beat] *= hold * rng.uniform(0.92, 1.1)
    times = rng.uniform(0, 0.7) + np.concatenate([[0], np.cumsum(periods)])
    voices = []
    for program, written in score.voices:
        notes = written.copy()
        for beat in pauses:  # a breath
            notes[np.abs(notes[:, END] - beat - 1) < 0.1, END] -= rng.uniform(0.1, 0.3)
        notes[:, :2] = np.interp(notes[:, :2], np.arange(count + 1), times)
        notes[:, START] += rng.normal(0, 0.02 * looseness, len(notes))
        notes[:, START] = np.maximum(notes[:, START], 0)
        notes[:, END] = np.maximum(np.minimum(notes[:, END], SECONDS), notes[:, START] + 0.03)
        if len(notes := notes[notes[:, START] < SECONDS - 0.05]):
            voices.append(Voice(program, notes[np.argsort(notes[:, START], kind="stable")]))
    first = min((voice.notes[0, START] for voice in voices), default=0)
    last = max((voice.notes[:, END].max() for voice in voices), default=0)
    heard = (times[:-1] > first - 0.1) & (times[:-1] < last - 0.1)
    return Score(voices, times[:-1][heard], score.places[heard])


def is_usable(performance: Score) -> bool:
    """Whether it is long enough, with no rest through which nobody could count."""
    if len(performance.beats) < 8:
        return False
    starts = np.sort(np.concatenate([voice.notes[:, START] for voice in performance.voices]))
    return len(starts) > 10 and bool(np.diff(starts).max() < 4)
