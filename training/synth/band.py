"""Sampled instruments, through FluidSynth and a General MIDI sound font."""

import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.random import Generator

from ..features import RATE, Floats
from .score import SECONDS, Piece

CHANNELS = {"bass": 0, "chords": 1, "lead": 2, "drums": 9}
PROGRAMS = {
    "bass": (0, 0, 24, 32, 32, 33, 34, 35, 38, 42, 43, 45, 58, 70),
    "chords": (0, 0, 0, 1, 4, 6, 11, 12, 16, 19, 21, 24, 24, 25, 25, 26, 27, 29, 45, 46, 48, 105),
    "lead": (0, 0, 11, 22, 24, 26, 30, 40, 41, 42, 52, 53, 56, 60, 65, 68, 71, 73, 80, 104, 107),
    "drums": (0, 0, 8, 16, 24, 25, 32, 40),
}
SLOT = SECONDS + 1  # pieces are rendered end to end, since loading the font is slow
TICKS_PER_SECOND = 960  # at MIDI's default tempo and resolution
VOLUME, REVERB, ALL_SOUND_OFF = 7, 91, 120


def play(pieces: list[Piece], sound_font: Path, rng: Generator) -> list[Floats]:
    events = [
        (round((i * SLOT + seconds) * TICKS_PER_SECOND), message)
        for i, piece in enumerate(pieces)
        for seconds, message in _events(piece, rng)
    ]
    track, now = mido.MidiTrack(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=tick - now, skip_checks=True))
        now = tick
    with tempfile.TemporaryDirectory() as folder:
        midi, wave = Path(folder, "band.mid"), Path(folder, "band.wav")
        mido.MidiFile(tracks=[track]).save(midi)
        options = ["-niq", "-C0", "-r", str(RATE), "-O", "float", "-o", "synth.polyphony=48"]
        subprocess.run(["fluidsynth", *options, "-F", wave, sound_font, midi], check=True)
        mono = soundfile.read(wave, dtype="float32")[0] @ np.ones(2, np.float32)
    return [mono[round(i * SLOT * RATE) :][: round(SECONDS * RATE)] for i in range(len(pieces))]


def _events(piece: Piece, rng: Generator) -> list[tuple[float, mido.Message]]:
    events = []
    reverb = int(rng.integers(128))
    for part, channel in CHANNELS.items():
        program = int(rng.choice(PROGRAMS[part]))
        events.append((0.0, mido.Message("program_change", channel=channel, program=program)))
        controls = (
            (0, VOLUME, int(rng.integers(70, 128))),
            (0, REVERB, reverb),
            (SECONDS + 0.1, ALL_SOUND_OFF, 0),
        )
        for seconds, control, value in controls:
            message = mido.Message("control_change", channel=channel, control=control, value=value)
            events.append((seconds, message))
    for note in piece.notes:
        key = {"channel": CHANNELS[note.part], "note": note.pitch}
        velocity = int(np.clip(note.strength * 115 + rng.normal(0, 5), 1, 127))
        events.append((note.start, mido.Message("note_on", **key, velocity=velocity)))
        events.append((note.start + note.length, mido.Message("note_off", **key)))
    return events
