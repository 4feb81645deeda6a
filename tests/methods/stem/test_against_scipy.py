"""The core against the paper, written out plainly in float64 with SciPy."""

import csv

import numpy as np
import pytest
from scipy import signal, stats

import signals
import stem_native
from stem_native import StemSettings
from stem_native._audio.arrays import from_array
from stem_native.methods.stem import stages

FS = 44100 / 128


def plain_onsets(samples, size=1024):
    padded = np.pad(samples.astype(np.float64), (size, 0))
    frames = np.lib.stride_tricks.sliding_window_view(padded, size)[::128]
    log_power = np.log1p(1000 * np.abs(np.fft.rfft(frames * np.hamming(size))) / size)
    flux = np.maximum(np.diff(log_power[:, 1:], axis=0), 0).sum(axis=1)
    return signal.lfilter(signal.firwin(15, 7, fs=FS), 1, flux)


def plain_autocorrelation(window, c=0.5):
    return np.fft.irfft(np.abs(np.fft.rfft(window.astype(np.float64), 4096)) ** c)[:2048]


def plain_enhanced(window):
    a, lags = plain_autocorrelation(window), np.arange(414)
    return a[lags] + a[2 * lags] + a[4 * lags]


def plain_pulses(window, lags):
    correlations = []
    for lag in lags:
        rho = np.zeros(lag)
        for spacing, weight in [(1, 1), (1.5, 0.5), (2, 0.5)]:
            for beat in range(4):
                at = 2047 - np.arange(lag) - int(spacing * beat * lag)
                rho[at >= 0] += weight * window[at[at >= 0]]
        correlations.append(rho)
    maximum, variance, phase = (
        np.array([f(rho) for rho in correlations]) for f in (np.max, np.var, np.argmax)
    )
    return maximum / maximum.sum() + variance / variance.sum(), maximum, variance, phase


def plain_lags(onsets):
    winners = []
    for window in np.lib.stride_tricks.sliding_window_view(onsets, 2048)[::128]:
        enhanced = plain_enhanced(window)
        peaks = signal.argrelmax(enhanced[98:413])[0] + 98
        peaks = peaks[np.argsort(-enhanced[peaks])[:10]]
        if len(peaks):
            winners.append(peaks[plain_pulses(window, peaks)[0].argmax()])
    return np.array(winners)


def plain_accumulator(lags):
    total = stats.norm.pdf(np.arange(414), lags[:, np.newaxis], 10).sum(axis=0)
    return total / total.sum()


def plain_features(votes):
    lag = votes.argmax()
    half = int(lag / 2 + 0.5)
    return np.array([votes[: lag - 9].sum(), votes[half - 10 : half + 11].sum(), 60 * FS / lag])


def plain_tempo(samples):
    features = plain_features(plain_accumulator(plain_lags(plain_onsets(samples))))
    low, high = np.array([[0.0321812, 0, 50.1745], [0.863237, 0.449184, 208.807]])
    weights = [[-1.9551, 0.4348, -4.6442], [-3.0408, 2.7591, -6.5367], [-3.4624, 3.4397, -9.4897]]
    a, b, c = weights @ ((features - low) / (high - low)) + [3.2896, 3.081, 1.6297] > 0
    return features[2] * (2 if b and c else 1 if a or b else 0.5)


@pytest.fixture(scope="module")
def music():
    drums = signals.drums(104, 12) + signals.metronome(139, 12)
    return drums + np.random.default_rng(0).normal(0, 0.003, len(drums)).astype(np.float32)


@pytest.fixture(scope="module")
def window(music):
    return stem_native.onset_strength(music, 44100)[:2048]


@pytest.mark.parametrize("size", [256, 512, 1024, 2048])
@pytest.mark.parametrize("gain", [1, 32768])
def test_onset_strength(music, size, gain):
    samples = music[:90_000] * gain
    found = stem_native.onset_strength(samples, 44100, settings=StemSettings(fft_size=size))
    np.testing.assert_allclose(found, plain_onsets(samples, size), rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("c", [0.4, 0.5, 0.6, 2])
def test_autocorrelation(window, c):
    found = stem_native.generalized_autocorrelation(window, settings=StemSettings(compression=c))
    expected = plain_autocorrelation(window, c)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5 * expected[0])


def test_pulse_scores(window):
    lags = [99, 149, 199, 345, 411]
    expected = plain_pulses(window.astype(np.float64), lags)
    np.testing.assert_allclose(stem_native.pulse_scores(window, lags), expected, rtol=1e-5)


def test_later_stages(music, window):
    found = stages(from_array(music, 44100), StemSettings())
    lags = plain_lags(plain_onsets(music))
    votes = plain_accumulator(lags)
    np.testing.assert_allclose(found.enhanced[0], plain_enhanced(window), rtol=0, atol=1e-4)
    np.testing.assert_array_equal(found.lags, lags)
    np.testing.assert_allclose(found.accumulator, votes, rtol=0, atol=1e-12)
    np.testing.assert_allclose(found.features, plain_features(votes), rtol=0, atol=1e-12)
    assert stem_native.tempo(music, 44100, method="stem") == pytest.approx(plain_tempo(music))


@pytest.mark.slow
def test_tempo_on_recordings(recordings):
    agree = []
    for path in sorted((recordings / "gtzan").glob("*.mp3"))[::7]:
        samples, rate = stem_native.load(path)
        expected = plain_tempo(signal.resample_poly(samples.mean(axis=0), 44100, rate))
        agree.append(abs(stem_native.tempo(samples, rate, method="stem") - expected) <= 1)
    assert np.mean(agree) >= 0.95


@pytest.mark.slow
def test_accuracy_on_gtzan(recordings):
    """The float64 method scores 76.4 and 92.7 on these, its own training clips."""
    with (recordings / "gtzan" / "labels.csv").open() as file:
        labels = {row["file"]: float(row["bpm_paper"]) for row in csv.DictReader(file)}
    found = [stem_native.tempo(recordings / "gtzan" / name, method="stem") for name in labels]
    ratios = np.divide(found, list(labels.values()))[:, np.newaxis]
    right = np.abs(ratios / [1, 2, 1 / 2, 3, 1 / 3] - 1) <= 0.04
    assert 100 * right[:, 0].mean() == pytest.approx(76.4, abs=1.5)
    assert 100 * right.any(axis=1).mean() == pytest.approx(92.7, abs=1.5)
