"""Reading a MIDI file as a score."""

import io
import itertools
from dataclasses import dataclass

import mido
import numpy as np

from ._sound import Floats


@dataclass(frozen=True)
class Score:
    notes: Floats  # rows of start and end in quarter notes, and pitch
    quarters: Floats  # with `seconds`, the tempo map
    seconds: Floats
    metres: list[tuple[int, int]]
    parts: int
    pianos_only: bool

    def time(self, quarters: Floats) -> Floats:
        return np.interp(quarters, self.quarters, self.seconds)


def read_score(data: bytes) -> Score | None:
    """A MIDI file's pitched notes, if it has a time signature and they lie on its grid."""
    try:
        file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    except (OSError, EOFError, ValueError, LookupError, mido.KeySignatureError):
        return None
    if file.ticks_per_beat <= 0:
        return None
    notes: list[list[float]] = []
    tempi, metres, parts, programs = {0.0: 0.5}, [], set(), set()
    for number, track in enumerate(file.tracks):
        sounding: dict[tuple[int, int], list[float]] = {}
        for tick, event in zip(itertools.accumulate(e.time for e in track), track, strict=True):
            now = tick / file.ticks_per_beat
            if event.type in ("note_on", "note_off"):
                if ended := sounding.pop((event.channel, event.note), None):
                    ended[1] = now
                if event.type == "note_on" and event.velocity:
                    parts.add((number, event.channel))
                    if event.channel != 9:
                        notes.append([now, now + 0.25, event.note])
                        sounding[event.channel, event.note] = notes[-1]
            elif event.type == "set_tempo":
                tempi[now] = event.tempo / 1e6
            elif event.type == "time_signature":
                metres.append((event.numerator, event.denominator))
            elif event.type == "program_change":
                programs.add(event.program)
    if len(notes) < 100 or not metres or metres[0][0] < 2:
        return None
    table = np.array(notes)
    near = {n: abs(table[:, 0] - np.round(table[:, 0] * n) / n) < 0.03 for n in (1, 2, 3, 4)}
    on_beats = near[2 if any(value >= 8 for _, value in metres) else 1]
    if table[:, 0].max() < 40 or (near[3] | near[4]).mean() < 0.8 or on_beats.mean() < 0.3:
        return None
    changes, periods = np.array(sorted(tempi.items())).T
    quarters = np.r_[changes, max(changes[-1], table[:, 1].max()) + 1]
    seconds = np.r_[0, np.cumsum(np.diff(quarters) * periods)]
    return Score(table, quarters, seconds, metres, len(parts), max(programs, default=0) < 4)
