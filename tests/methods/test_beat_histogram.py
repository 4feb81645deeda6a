import numpy as np
import pytest

from signals import RATE, beat_times, metronome
from stem_native import BeatHistogramSettings, analyze
from stem_native.methods.beat_histogram import beat_histogram
from stem_native.methods.beat_histogram.envelopes import band_envelopes
from stem_native.methods.beat_histogram.histogram import accumulate, periodicities, two_tempi
from stem_native.methods.beat_histogram.phase import beat_frames, pick_peaks

SETTINGS = BeatHistogramSettings()


def chosen(weight_of_tempo):
    tempi, weights = np.array(list(weight_of_tempo.items()), float).T
    found = two_tempi(accumulate(tempi, weights, SETTINGS), tempi, weights)
    return [value for candidate in found for value in candidate[:2]]


def test_a_quiet_octave_counts_as_much_as_a_loud_one():
    t = np.arange(2**16) / 22050
    low = np.sin(2 * np.pi * 60 * t) * (abs(t - 1) < 0.1)
    high = np.sin(2 * np.pi * 8000 * t) * (abs(t - 2) < 0.1) / 100
    envelope = band_envelopes((low + high).astype(np.float32), "db20").sum(axis=0)
    assert envelope.mean() == pytest.approx(0, abs=0.01)
    assert envelope[660:720].mean() - envelope[500:560].mean() > 3  # one band alone gives 4


def test_a_windows_peaks_weigh_their_autocorrelation():
    envelope = (np.arange(1024) % 200 == 0).astype(float)  # six pulses
    tempi, weights = periodicities([envelope, np.zeros(1024)], SETTINGS)
    assert tempi == pytest.approx(60 * 22050 / 64 / np.array([200, 400]))
    assert weights == pytest.approx([5 / 6 / 2, 4 / 6 / 2])


def test_support_at_whole_ratios_beats_the_highest_peak():
    assert chosen({125: 10, 90: 8, 45: 2, 180: 4}) == pytest.approx([90, 8 / 12, 180, 4 / 12])


def test_the_second_tempo_falls_back_on_any_peak_and_then_on_an_octave():
    assert chosen({200: 3, 130: 1}) == pytest.approx([200, 0.75, 130, 0.25])
    assert chosen({40: 1}) == pytest.approx([40, 1, 80, 0])


def test_the_histogram_shows_both_tempi_of_a_medley():
    medley = np.append(metronome(96, 9), metronome(140, 9))
    bpm, strength = beat_histogram(medley, RATE)
    assert bpm.tolist() == list(range(40, 201))
    assert set(bpm[strength > strength.max() / 10]) == {96, 96 / 2, 140, 140 / 2, round(140 / 3)}
    np.testing.assert_allclose(beat_histogram(medley / 64, RATE).strength, strength, atol=1e-4)


@pytest.mark.parametrize("length", [0, 1, 5 * RATE])
def test_the_histogram_of_silence_is_zeros(length):
    settings = BeatHistogramSettings(search_min_bpm=50, search_max_bpm=250)
    assert beat_histogram(np.zeros(length), RATE, settings=settings).strength.tolist() == [0] * 201


def test_two_tempi_come_with_strengths_and_phases():
    fast, slow = analyze(metronome(96, 9), RATE, method="beat-histogram").candidates
    assert (fast.bpm, slow.bpm) == pytest.approx((96, 48), abs=0.1)
    assert fast.strength + slow.strength == pytest.approx(1)
    for candidate in (fast, slow):
        assert abs(beat_times(96, 9) - candidate.phase).min() < 0.015


def test_each_band_has_its_own_peaks_picked():
    bands = np.full((2, 200), -0.1)
    bands[0, [50, 60, 150]] = 3, 2, 1  # 60 is within 50 ms of a higher peak
    bands[1, [60, 150]] = 0.5, 4
    picked = pick_peaks(bands)
    assert {int(at): picked[at] for at in np.flatnonzero(picked)} == {50: 3, 60: 0.5, 150: 5}


def test_the_phase_is_where_peaks_recur_and_not_the_loudest_peak():
    picked = np.zeros(2000)
    picked[230:1800:150] = 1
    picked[[900, 980]] = 5, 0  # a crash off the beat, and a beat left out
    assert beat_frames(picked, 150.4).tolist() == pytest.approx(list(range(230, 1800, 150)), abs=1)
