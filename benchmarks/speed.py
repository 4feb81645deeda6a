"""Time `stem` and `tracker` from an MP3 and in memory, beside Essentia, librosa and aubio.

    python -m benchmarks.speed [--repeats N] [FILE]

Without a file it uses a synthesised beat. The contestants take turns, so that a busy moment slows
them alike, and each figure is the least time of the repeats. Needs the `bench` extra.
"""

import argparse
import os
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import librosa
import numpy as np
import soundfile
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

import stem_native
from stem_native import _core
from stem_native._audio import Samples
from stem_native._metrical_levels import Preference
from stem_native.methods.stem._tally import Tally

from . import peers
from .scoring import print_table

RATE = 44100
SECONDS = 30
METHODS = ("stem", "tracker")
PEERS = ("essentia-percival", "librosa", "aubio")
FASTEST = _core.simd_levels()[-1]

# The arithmetic in one frame of the flux: the window; 33 real and 16 complex split-radix transforms
# of 32 points, the latter with twiddles; and eight operations for each bin.
FLUX_OPERATIONS = 1024 + 33 * 198 + 16 * (456 + 31 * 6) + 8 * 512

Job = Callable[[], object]


def music(path: str | None) -> Samples:
    """30 s of mono at 44.1 kHz."""
    if path is None:
        noise = np.random.default_rng(0).uniform(-1, 1, SECONDS * RATE)
        since_beat = np.arange(SECONDS * RATE) / RATE % (60 / 128)
        return (noise * (0.01 + 0.5 * np.exp(-since_beat / 0.04))).astype(np.float32)
    samples, rate = stem_native.load(path)
    return np.resize(resample_poly(samples.mean(axis=0), RATE, rate), SECONDS * RATE)


def race(
    jobs: dict[str, Job], repeats: int, pick: Callable[[list[float]], float] = min
) -> dict[str, float]:
    """The milliseconds that each job took."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(1000 * (time.perf_counter() - start))
    return {name: pick(taken) for name, taken in times.items()}


def analysis(method: str, samples: Samples, rate: int = RATE, level: str = FASTEST) -> Job:
    def job() -> object:
        os.environ["STEM_NATIVE_SIMD"] = level
        return stem_native.analyze(samples, rate, method=method)

    return job


def compare_from_a_file(samples: Samples, repeats: int) -> None:
    """What a user sees: decoding included."""
    beat_track = peers.estimator("librosa").analyse
    stereo = np.tile([samples, np.roll(samples, 100)], 4).T / np.abs(samples).max()
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "song.mp3")
        soundfile.write(file, stereo, RATE)
        jobs: dict[str, Job] = {m: partial(stem_native.analyze, file, method=m) for m in METHODS}
        times = race({"librosa": lambda: beat_track(*librosa.load(file)), **jobs}, repeats)
    rows = [(name, f"{ms:.0f}", f"{times['librosa'] / ms:.1f}×") for name, ms in times.items()]
    print_table(f"A stereo MP3 of {4 * SECONDS} s", ["", "ms", "Times as fast as librosa"], rows)


def compare_peers(samples: Samples, repeats: int) -> None:
    """Each peer is set up as it is for accuracy, so librosa's samples are already at 22.05 kHz."""
    estimators = {name: peers.estimator(name) for name in PEERS}
    theirs: dict[str, Job] = {
        name: partial(peer.analyse, *peer.prepare(samples, RATE))
        for name, peer in estimators.items()
    }
    ours = {
        f"{method}, {level}": analysis(method, samples, level=level)
        for method in METHODS
        for level in _core.simd_levels()
    }
    times = race(theirs | ours, repeats)
    rows = [
        (name, f"{ms:.1f}", *(f"{times[peer] / ms:.1f}×" for peer in PEERS))
        for name, ms in times.items()
    ]
    print_table(
        "30 s of mono at 44.1 kHz", ["", "ms", *(f"Times as fast as {p}" for p in PEERS)], rows
    )


def compare_inputs(samples: Samples, repeats: int) -> None:
    at_48k = resample_poly(samples, 160, 147).astype(np.float32)
    inputs = {
        "48 kHz stereo": (np.stack([at_48k, np.roll(at_48k, 1)]), 48000),
        "22.05 kHz mono": (samples[::2].copy(), 22050),
        "Ten times the length": (np.tile(samples, 10), RATE),
    }
    rows = []
    for method in METHODS:
        jobs = {name: analysis(method, *audio) for name, audio in inputs.items()}
        times = race({"plain": analysis(method, samples), **jobs}, repeats)
        ratios = [times[name] / times["plain"] for name in inputs]
        analyze = partial(stem_native.analyze, sample_rate=RATE, method=method)
        ratios.append(thread_gain(analyze, samples, repeats))
        rows.append((method, *(f"{ratio:.2f}×" for ratio in ratios)))
    matrix = np.ones((512, 512), np.float32)
    gain = thread_gain(lambda own: own @ own, matrix, repeats)
    rows.append(("BLAS, as the machine's limit", "", "", "", f"{gain:.2f}×"))
    print_table("Time over that of 44.1 kHz mono", ["", *inputs, "Speed-up on two threads"], rows)


def thread_gain(job: Callable[[Samples], object], samples: Samples, repeats: int) -> float:
    def work(own: Samples) -> None:
        for _ in range(10):
            job(own)

    arrays = [samples, samples.copy()]
    with ThreadPoolExecutor(2) as pool:
        jobs: dict[str, Job] = {
            "one": lambda: list(map(work, arrays)),
            "two": lambda: list(pool.map(work, arrays)),
        }
        # On a shared machine one core has a quiet moment far more often than both do.
        times = race(jobs, repeats, statistics.median)
    return times["one"] / times["two"]


def stem_stages(samples: Samples, repeats: int) -> dict[str, float]:
    settings = stem_native.StemSettings()
    no_pulses = stem_native.StemSettings(pulse_trains=False)
    onsets = _core.onset_strength(samples, settings)
    lags = _core.window_lags(onsets, settings)

    def vote() -> float:
        tally = Tally(settings, Preference())
        tally.add(onsets, lags)
        return tally.candidates()[0].bpm

    jobs: dict[str, Job] = {
        "Whole": analysis("stem", samples),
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
    return times


def tracker_stages(samples: Samples, repeats: int) -> dict[str, float]:
    def pushed() -> _core.Tracker:
        tracker = _core.Tracker(RATE, 1, stem_native.TrackerSettings(), _core.Model())
        tracker.push(samples[np.newaxis])
        return tracker

    jobs: dict[str, Job] = {
        "Spectra and frame network": lambda: pushed().finish(),
        "Decoder": lambda: (
            pushed().finish().decode(stem_native.TrackerSettings(), _core.Model(), 0, 0, 0, None)
        ),
        "Python": analysis("tracker", samples),
    }
    times = race(jobs, repeats)
    return dict(zip(times, np.diff([0, *times.values()]), strict=True))


def compare_stages(samples: Samples, repeats: int) -> None:
    stages = {"stem": stem_stages(samples, repeats), "tracker": tracker_stages(samples, repeats)}
    rows = [
        (method, name, f"{ms:.2f}", f"{ms / sum(times.values()):.0%}")
        for method, times in stages.items()
        for name, ms in times.items()
    ]
    print_table(f"Stages, {FASTEST}", ["", "Stage", "ms", "Share"], rows)

    # A large matrix product runs near the peak. A multiply-add is two operations throughout.
    matrix = np.ones((1024, 1024), np.float32)
    peak = 2 * 1024**3 / race({"product": lambda: matrix @ matrix}, repeats)["product"]
    rates = {
        "BLAS matrix product": peak,
        "Flux": FLUX_OPERATIONS * (len(samples) // 128) / stages["stem"]["Flux and low-pass"],
    }
    cells = [(name, f"{rate / 1e6:.1f}", f"{rate / peak:.0%}") for name, rate in rates.items()]
    print_table("Arithmetic rate", ["", "Billion operations a second", "Share"], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--repeats", type=int, default=30)
    args = parser.parse_args()
    samples = music(args.file)
    with threadpool_limits(1):
        for compare in (compare_from_a_file, compare_peers, compare_inputs, compare_stages):
            compare(samples, args.repeats)


if __name__ == "__main__":
    main()
