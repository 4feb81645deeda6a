"""Time `stem` on 30 s in memory beside Essentia's PercivalBpmEstimator, and each of its stages.

    python benchmarks/speed.py [--repeats N] [FILE]

Without a file it uses a synthesised beat. The contestants take turns, so that a busy moment slows
them alike, and each figure is the least CPU time of the repeats. Needs the `bench` extra.
"""

import argparse
import math
import os
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import resample_poly

import stem_native
from stem_native import _core
from stem_native._audio import Samples
from stem_native._errors import import_extra
from stem_native._levels import Preference
from stem_native._stem.tally import Tally

RATE = 44100
SECONDS = 30

Job = Callable[[], object]


def music(path: str | None) -> Samples:
    """30 s of mono at 44.1 kHz."""
    if path is None:
        noise = np.random.default_rng(0).uniform(-1, 1, SECONDS * RATE)
        since_beat = np.arange(SECONDS * RATE) / RATE % (60 / 128)
        return (noise * (0.01 + 0.5 * np.exp(-since_beat / 0.04))).astype(np.float32)
    samples, rate = stem_native.load(path)
    return np.resize(resample_poly(samples.mean(axis=0), RATE, rate), SECONDS * RATE)


def race(jobs: dict[str, Job], repeats: int) -> dict[str, float]:
    """The least milliseconds that each job took."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.thread_time()
            job()
            best[name] = min(best[name], 1000 * (time.thread_time() - start))
    return best


def analysis(samples: Samples, rate: int, level: str) -> Job:
    def job() -> object:
        os.environ["STEM_NATIVE_SIMD"] = level
        return stem_native.analyze(samples, rate, method="stem")

    return job


def compare_levels(samples: Samples, repeats: int) -> None:
    import_extra("essentia", "bench").log.infoActive = False
    essentia = import_extra("essentia.standard", "bench").PercivalBpmEstimator()
    at_48k = resample_poly(samples, 160, 147).astype(np.float32)
    inputs = {
        "44.1 kHz mono": (samples, RATE),
        "48 kHz stereo": (np.stack([at_48k, np.roll(at_48k, 1)]), 48000),
        "22.05 kHz mono": (samples[::2].copy(), 22050),
    }
    jobs: dict[str, Job] = {"Essentia": lambda: (essentia.reset(), essentia(samples))}
    for level in _core.simd_levels():
        jobs |= {f"{level} {name}": analysis(*audio, level) for name, audio in inputs.items()}
    times = race(jobs, repeats)

    print(f"Essentia, 44.1 kHz mono: {times['Essentia']:.1f} ms\n")
    print("| Level | Input | ms | Essentia over it | Over 44.1 kHz mono |\n|---|---|---|---|---|")
    for level in _core.simd_levels():
        for name in inputs:
            ms, plain = times[f"{level} {name}"], times[f"{level} 44.1 kHz mono"]
            ratios = f"{times['Essentia'] / ms:.1f}× | {ms / plain:.2f}×"
            print(f"| {level} | {name} | {ms:.2f} | {ratios} |")


def compare_stages(samples: Samples, repeats: int) -> None:
    level = _core.simd_levels()[-1]
    settings = stem_native.StemSettings()
    no_pulses = stem_native.StemSettings(pulse_trains=False)
    onsets = _core.onset_strength(samples, settings)
    lags = _core.window_lags(onsets, settings)

    def vote() -> float:
        tally = Tally(settings, Preference())
        tally.add(onsets, lags)
        return tally.candidates()[0].bpm

    jobs: dict[str, Job] = {
        "Whole": analysis(samples, RATE, level),
        "Flux and low-pass": partial(_core.onset_strength, samples, settings),
        "Autocorrelation and peaks": partial(_core.window_lags, onsets, no_pulses),
        "Pulse trains": partial(_core.window_lags, onsets, settings),
        "Votes and octave": vote,
        "Beats and tempo curve": partial(_core.find_beats, onsets, lags, vote(), settings),
    }
    times = race(jobs, repeats)
    whole = times.pop("Whole")
    times["Pulse trains"] -= times["Autocorrelation and peaks"]
    times["The rest: checking samples, and Python"] = whole - sum(times.values())
    print(f"\n| Stage, {level} | ms | Share |\n|---|---|---|")
    for name, ms in times.items():
        print(f"| {name} | {ms:.2f} | {ms / whole:.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--repeats", type=int, default=20)
    args = parser.parse_args()
    samples = music(args.file)
    compare_levels(samples, args.repeats)
    compare_stages(samples, args.repeats)


if __name__ == "__main__":
    main()
