import numpy as np
import pytest
import scipy.signal

from signals import RATE, beat_times, click, place
from stem_native import AlonsoSettings, analyze
from stem_native.methods import alonso
from stem_native.methods._dsp.recording import joined
from stem_native.methods.alonso.beats import locate_beats, phase
from stem_native.methods.alonso.flux import detection_function, differentiator, spectral_energy_flux
from stem_native.methods.alonso.periodicity import Autocorrelation, SpectralProduct


def spikes(length, heights):
    signal = np.zeros(length)
    signal[list(heights)] = list(heights.values())
    return signal


def test_the_differentiator_has_order_8_and_the_ideal_response():
    taps, radians = differentiator(), 2 * np.pi * np.linspace(0.01, 0.4, 40)
    centred = scipy.signal.freqz(taps, worN=radians)[1] * np.exp(4j * radians)
    assert len(taps) == 9
    np.testing.assert_allclose(centred, 1j * radians, rtol=0.1)


def test_the_flux_is_that_of_a_plain_whole_signal_computation():
    samples = np.random.default_rng(0).normal(0, 0.1, 80_000).astype(np.float32)
    hann = np.hanning(65)[:-1]
    magnitude = 32 * abs(scipy.signal.stft(samples, window=hann, nperseg=64, nfft=128)[2][1:])
    low_pass = np.cos(np.pi * np.arange(100) / 200) ** 2
    compressed = np.log(scipy.signal.lfilter(low_pass / low_pass.sum(), 1, magnitude) + 1e-4)
    flux = np.array([np.convolve(channel, differentiator(), "same") for channel in compressed])
    found = joined(spectral_energy_flux([samples]))
    assert len(found) == 2500
    np.testing.assert_allclose(found[110:2490], flux.clip(0).sum(axis=0)[110:2490], atol=1e-3)


def test_only_what_passes_twice_the_median_is_kept():
    flux = 1 + spikes(400, {100: 4, 200: 0.9})
    np.testing.assert_array_equal(detection_function(flux, 2, 0.2), spikes(400, {100: 3}))


@pytest.mark.parametrize(
    ("heights", "bpm"),
    [
        ({300: 3, 200: 2, 400: 1}, 150),  # 400 is a multiple of 200
        ({300: 3, 200: 2, 470: 1, 400: 0.5}, 100),  # the multiple is not among the three
        ({100: 9, 250: 1}, 120),  # 300 BPM is out of range
    ],
)
def test_a_peak_with_a_multiple_beats_a_higher_one(heights, bpm):
    assert Autocorrelation(60, 200).tempo(spikes(503, heights)) == bpm


def test_the_spectral_product_finds_the_fundamental():
    estimator = SpectralProduct(60, 200)
    pulses = np.exp(-(np.arange(2000) % 400) / 10)
    assert estimator.tempo(estimator.curve(pulses)) == pytest.approx(75, abs=0.2)


def test_beats_move_to_a_peak_only_within_a_tenth_of_the_period():
    onsets = spikes(600, {20: 2, 120: 2, 228: 1, 345: 1, 428: 1, 528: 1})
    beats = locate_beats(onsets, np.array([100.0, 100.0]), 200)
    assert beats.tolist() == [20, 120, 228, 328, 428, 528]


def test_a_jump_in_tempo_starts_a_new_phase():
    onsets = spikes(900, dict.fromkeys([20, 120, 220, 310, 380, 450, 520, 590, 660, 730, 800], 1))
    onsets[[20, 120, 220]] = 5
    beats = locate_beats(onsets, np.array([100.0, 70.0]), 300)
    assert beats.tolist() == np.flatnonzero(onsets).tolist()


@pytest.mark.parametrize("periodicity", ["autocorrelation", "spectral-product"])
def test_beats_and_curve_follow_a_change_of_tempo(periodicity):
    times = np.append(beat_times(105, 12), beat_times(140, 20, 12.1))
    settings = AlonsoSettings(periodicity=periodicity)
    found = analyze(place(click(), times, 20), RATE, settings=settings)
    assert found.tempo_curve[[0, -1]] == pytest.approx(np.array([[2, 105], [18, 140]]), abs=0.3)
    for beat in times[abs(times - 12) > 2.5]:
        assert abs(found.beats - beat).min() < 0.005


def test_the_peak_with_the_strongest_multiples_is_the_recordings_tempo():
    onsets = spikes(4000, dict.fromkeys(range(0, 4000, 250), 1))  # 120 BPM
    mean_curve = spikes(503, {188: 1, 376: 0.9, 250: 0.8})  # a dotted figure stands higher
    estimator = Autocorrelation(60, 200)
    assert estimator.tempo(mean_curve) == pytest.approx(30_000 / 188)
    assert estimator.overall(mean_curve, onsets) == pytest.approx(120)


def test_the_pulse_train_is_tried_only_on_maxima():
    # A train from 31 would catch 4 + 4 + 4, but only on slopes. That from 132 catches 5 + 4.5.
    onsets = spikes(300, {30: 4.5, 31: 4, 130: 1, 131: 4, 132: 5, 231: 4, 232: 4.5})
    assert phase(onsets, 100) == 32
    assert phase(np.zeros(300), 100) == 0


@pytest.mark.parametrize("noise", [0, 0.001])
def test_onsets_are_at_the_attacks(noise):
    times = [0.3, 0.42, 1.0, 1.37, 2.2]
    samples = place(click(), times, 2.5)
    samples = samples + np.random.default_rng(0).normal(0, noise, len(samples))
    assert alonso.onsets(samples, RATE) == pytest.approx(times, abs=0.005)


@pytest.mark.parametrize("length", [0, 1, RATE])
def test_silence_has_no_onsets(length):
    assert alonso.onsets(np.zeros(length), RATE).shape == (0,)
