"""Sampled instruments for a composed piece, or other ones for a performance."""

import mido
import numpy as np
from numpy.random import Generator

from .sampler import REVERB, VOLUME, Take, control
from .score import HAT, OPEN_HAT, SECONDS, Piece

CHANNELS = {"bass": 0, "chords": 1, "lead": 2, "drums": 9}
PROGRAMS = {
    "bass": (0, 0, 24, 32, 32, 33, 34, 35, 38, 42, 43, 45, 58, 70),
    "chords": (0, 0, 0, 1, 4, 6, 11, 12, 16, 19, 21, 24, 24, 25, 25, 26, 27, 29, 45, 46, 48, 105),
    "lead": (0, 0, 11, 22, 24, 26, 30, 40, 41, 42, 52, 53, 56, 60, 65, 68, 71, 73, 80, 104, 107),
    "drums": (0, 0, 8, 16, 24, 25, 32, 40),
}
HAT_EDGES = {22: HAT, 26: OPEN_HAT}  # keys of electronic kits that General MIDI leaves silent


def take(piece: Piece, rng: Generator) -> Take:
    events = _instruments({channel: part for part, channel in CHANNELS.items()}, rng)
    for note in piece.notes:
        key = {"channel": CHANNELS[note.part], "note": note.pitch}
        velocity = int(np.clip(note.strength * 115 + rng.normal(0, 5), 1, 127))
        events.append((note.start, mido.Message("note_on", **key, velocity=velocity)))
        events.append((note.start + note.length, mido.Message("note_off", **key)))
    return Take(events, SECONDS)


def rearranged(performance: Take, rng: Generator) -> Take:
    """The same notes on other instruments. Of several channels, the first is the tune."""
    channels = sorted({message.channel for _, message in performance.events})
    parts = dict.fromkeys(channels, "chords")
    if len(channels) > 1:
        parts[channels[0]] = "lead"
    events = _instruments(parts | {CHANNELS["drums"]: "drums"}, rng)
    for seconds, message in performance.events:
        if message.channel == CHANNELS["drums"] and getattr(message, "note", 0) in HAT_EDGES:
            events.append((seconds, message.copy(note=HAT_EDGES[message.note])))
        elif message.type != "program_change":
            events.append((seconds, message))
    return Take(events, performance.seconds)


def _instruments(parts: dict[int, str], rng: Generator) -> list[tuple[float, mido.Message]]:
    messages = []
    reverb = rng.integers(128)
    for channel, part in parts.items():
        messages += [
            mido.Message(
                "program_change", channel=channel, program=int(rng.choice(PROGRAMS[part]))
            ),
            control(channel, VOLUME, rng.integers(70, 128)),
            control(channel, REVERB, reverb),
        ]
    return [(0.0, message) for message in messages]
