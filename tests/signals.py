"""Synthesised test audio, whose beats are known exactly."""

import numpy as np

RATE = 44100


def beat_times(bpm, seconds, first=0.25):
    return np.arange(first, seconds - 0.05, 60 / bpm)


def place(sound, times, seconds, rate=RATE):
    """`sound` starting at each of `times`."""
    out = np.zeros(round(seconds * rate), np.float32)
    for start in np.round(np.asarray(times) * rate).astype(int):
        room = out[start : start + len(sound)]
        room += sound[: len(room)]
    return out


def click(rate=RATE, hertz=1000):
    t = np.arange(round(0.03 * rate)) / rate
    return 0.5 * np.sin(2 * np.pi * hertz * t) * np.exp(-t / 0.006)


def kick(rate=RATE):
    t = np.arange(round(0.25 * rate)) / rate
    return 0.6 * np.sin(2 * np.pi * (50 * t + 3 * (1 - np.exp(-t / 0.03)))) * np.exp(-t / 0.06)


def snare(rate=RATE):
    t = np.arange(round(0.2 * rate)) / rate
    noise = np.random.default_rng(1).uniform(-1, 1, len(t))
    return (0.3 * noise + 0.15 * np.sin(2 * np.pi * 190 * t)) * np.exp(-t / 0.04)


def hat(rate=RATE):
    t = np.arange(round(0.05 * rate)) / rate
    return 0.06 * np.diff(np.random.default_rng(2).uniform(-1, 1, len(t) + 1)) * np.exp(-t / 0.01)


def metronome(bpm, seconds=20, rate=RATE):
    return place(click(rate), beat_times(bpm, seconds), seconds, rate)


def drums_at(beats, seconds, rate=RATE):
    """Kick on one and three, snare on two and four, hats on the eighths."""
    eighths = np.concatenate([beats, (beats[:-1] + beats[1:]) / 2])
    return (
        place(kick(rate), beats[0::2], seconds, rate)
        + place(snare(rate), beats[1::2], seconds, rate)
        + place(hat(rate), eighths, seconds, rate)
    )


def drums(bpm, seconds=20, rate=RATE):
    return drums_at(beat_times(bpm, seconds), seconds, rate)
