"""Drum machine patterns, played at any tempo and swing."""

import numpy as np

from signals import RATE, hat, kick, place, snare
from stem_native import Analysis

# The kick's, the snare's and the hat's steps. Each group is a beat.
PATTERNS = {
    "rock": ("x... .... x.x. ....", ".... x... .... x...", "x.x. x.x. x.x. x.x."),
    "house": ("x... x... x... x...", ".... x... .... x...", "..x. ..x. ..x. ..x."),
    "funk": ("x..x ..x. ..x. .x..", ".... x..x .x.. x...", "xxxx xxxx xxxx xxxx"),
    "dembow": ("x... x... x... x...", "...x ..x. ...x ..x.", "x.x. x.x. x.x. x.x."),
    "shuffle": ("x.. ... x.x ...", "... x.. ... x..", "x.x x.x x.x x.x"),
    "waltz": ("x... .... ....", ".... x... x...", "x.x. x.x. x.x."),
}
FIRST_BEAT = 0.25


def play(name, bpm=120, *, swing=0.5, bars=6, rate=RATE):
    """The samples, and their true analysis."""
    length, period = len(PATTERNS[name][0].split()), 60 / bpm
    seconds = FIRST_BEAT + bars * length * period
    samples = 0
    for steps, sound in zip(PATTERNS[name], (kick(rate), snare(rate), 2 * hat(rate)), strict=True):
        beats = [
            beat + np.interp(step / len(group), (0, 0.5, 1), (0, swing, 1))
            for beat, group in enumerate(steps.split() * bars)
            for step, mark in enumerate(group)
            if mark == "x"
        ]
        samples += place(sound, FIRST_BEAT + period * np.array(beats), seconds, rate)
    times = FIRST_BEAT + period * np.arange(bars * length)
    truth = {"beats": times, "downbeats": times[::length], "beats_per_bar": length}
    return 0.8 * samples, Analysis(bpm=float(bpm), duration=seconds, method="tracker", **truth)
