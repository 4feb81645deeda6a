"""Patterns that trip beat trackers. None of this is the code that made the training audio."""

import numpy as np

from signals import RATE, beat_times, hat, kick, place, snare

# Places in a bar of four beats: kicks, snares, hats.
EIGHTHS = np.arange(8) / 2
PATTERNS = {
    "bare": ([0, 2], [1, 3], []),
    "rock": ([0, 2], [1, 3], EIGHTHS),
    "punk": ([0, 2, 2.5], [1, 3], EIGHTHS),
    "drum and bass": ([0, 2.5], [1, 3], EIGHTHS),
    "house": ([0, 1, 2, 3], [1, 3], [0.5, 1.5, 2.5, 3.5]),
    "techno": ([0, 1, 2, 3], [], [0.5, 1.5, 2.5, 3.5]),
    "shuffle": ([0, 2], [1, 3], [0, 2 / 3, 1, 5 / 3, 2, 8 / 3, 3, 11 / 3]),
}


def in_every_bar(places, bpm, seconds, beats_per_bar=4):
    bars = beat_times(bpm, seconds)[::beats_per_bar]
    times = np.add.outer(bars, np.multiply(places, 60 / bpm)).ravel()
    return times[times < seconds]


def pattern(name, bpm, seconds=30, rate=RATE, hat_gain=1):
    sounds = kick(rate), snare(rate), hat_gain * hat(rate)
    parts = zip(sounds, PATTERNS[name], strict=True)
    return sum(place(s, in_every_bar(p, bpm, seconds), seconds, rate) for s, p in parts)


def note(pitch, seconds, decay=0.3):
    t = np.arange(round(seconds * RATE)) / RATE
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    wave = sum(np.sin(2 * np.pi * hertz * k * t) / k**1.5 for k in range(1, 6))
    return 0.15 * wave * np.exp(-t / decay) * np.minimum((seconds - t) / 0.01, 1)


def riff(gap, bpm, seconds=30, pitches=(64, 67, 71, 69)):
    """Notes `gap` beats apart."""
    times = beat_times(bpm / gap, seconds)
    voices = enumerate(pitches)
    return sum(place(note(p, 0.2), times[i :: len(pitches)], seconds) for i, p in voices)


def song(bpm, beats_per_bar, pickup=0, seconds=30):
    """Bass, chords that change each bar, and drums. Also the times of its downbeats."""
    beats = beat_times(bpm, seconds)
    bars, places = np.divmod(np.arange(len(beats)) - pickup, beats_per_bar)
    return song_at(beats, bars, places, seconds), beats[pickup::beats_per_bar]


def song_at(beats, bars, places, seconds):
    """The same, with each beat's time, bar and place given."""
    out = np.zeros(round(seconds * RATE), np.float32)
    periods = np.diff(beats, append=2 * beats[-1] - beats[-2])
    for time, period, bar, beat in zip(beats, periods, bars, places, strict=True):
        root = (48, 53, 55, 45)[bar % 4]
        sounds = [0.5 * note(root + 12 + step, period * 11 / 12) for step in (0, 4, 7)]
        if beat == 0:
            sounds = [kick(), 2 * note(root - 12, period * 11 / 6, decay=0.6), *sounds]
        elif places.max() >= 3:
            sounds.append(snare() if beat % 2 else kick())
        for sound in sounds:
            room = out[round(time * RATE) :][: len(sound)]
            room += sound[: len(room)]
    return out


def arranged(lengths, periods):
    """Samples, beats and downbeats, from each bar's length and the seconds after each beat."""
    places = np.concatenate([np.arange(length) for length in lengths])
    times = 0.25 + np.cumsum([0, *np.broadcast_to(periods, len(places))])
    beats, bars = times[:-1], np.cumsum(places == 0) - 1
    return song_at(beats, bars, places, times[-1] - 0.05), beats, beats[places == 0]


def noise(slope, seconds=20):
    """Noise whose amplitude goes as frequency to the power `slope`."""
    length = seconds * RATE
    hertz = np.maximum(np.fft.rfftfreq(length, 1 / RATE), 20)
    wave = np.fft.irfft(np.fft.rfft(np.random.default_rng(3).normal(size=length)) * hertz**slope)
    return 0.1 * wave / wave.std()


def held(frequencies, seconds=20, shape=np.sin):
    t = np.arange(seconds * RATE) / RATE
    return sum(0.2 * shape(2 * np.pi * hertz * t) for hertz in frequencies)


def errors(found, truth):
    """How far each true time is from the nearest one found."""
    return np.abs(np.subtract.outer(truth, found)).min(axis=1)
