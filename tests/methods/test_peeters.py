import numpy as np
import pytest

from signals import RATE, beat_times, click, metronome, place, snare
from stem_native import AlonsoSettings, PeetersSettings, StemError, analyze
from stem_native.methods.peeters import tempo_states
from stem_native.methods.peeters.flux import (
    FRAME_RATE,
    WINDOW_LENGTHS,
    hamming_windows,
    plain_spectrogram,
    reassigned_spectrogram,
)
from stem_native.methods.peeters.periodicity import TEMPI, WINDOW, combined_function
from stem_native.methods.peeters.states import TEMPLATES, refine, scores


def rhythm(meter, seconds=12, bpm=120):
    """A loud first beat in each group, softer beats, and still softer parts of a beat."""
    group, parts = divmod(meter, 10)
    beats = beat_times(bpm, seconds, 0.1)
    return (
        place(snare(), beats[::group], seconds)
        + place(snare() / 4, beats, seconds)
        + place(snare() / 8, beat_times(bpm * parts, seconds, 0.1), seconds)
    )


def framed(signal):
    return np.lib.stride_tricks.sliding_window_view(signal.astype(np.float32), 1024)[::64]


@pytest.mark.parametrize("length", WINDOW_LENGTHS)
def test_reassignment_moves_an_impulse_to_its_own_frame(length):
    windows = hamming_windows(length)
    assert (np.count_nonzero(windows.h), windows.h.argmax()) == (length, 512)
    batch = framed(np.arange(3000) == 512 + 15 * 64)
    assert np.flatnonzero(reassigned_spectrogram(batch, windows).sum(axis=1)).tolist() == [15]
    assert reassigned_spectrogram(batch, windows).sum() == pytest.approx(
        plain_spectrogram(batch, windows).sum()
    )


def test_reassignment_moves_a_tone_to_its_own_bin():
    batch = framed(np.sin(2 * np.pi * 100.2 * np.arange(3000) / 1024))
    windows = hamming_windows(1023)
    reassigned, plain = (
        reassigned_spectrogram(batch, windows)[15],
        plain_spectrogram(batch, windows)[15],
    )
    assert reassigned[100] / reassigned.sum() > 0.99
    assert plain[100] / plain.sum() < 0.75


def test_only_the_fundamental_of_a_pulse_train_is_left():
    """The paper's Figure 4."""
    phase = np.arange(WINDOW) / FRAME_RATE * 2 % 1
    pulses = np.exp(-(((phase - 0.5) / 0.02) ** 2))
    combined = combined_function((pulses - pulses.mean()) / pulses.std())
    assert refine(combined, TEMPI[combined.argmax()]) == pytest.approx(120, abs=0.1)
    assert combined[abs(TEMPI - 120) > 10].max() < combined.max() / 50


def test_the_templates_weigh_six_ratios():
    # Y is the tempo itself, so at 120 BPM the ratios read 40, 60, 120, 180, 240 and 360.
    assert scores(TEMPI, np.array([120.0]), TEMPLATES)[:, 0] == pytest.approx([-160, 80, -200])


@pytest.mark.parametrize("meter", [22, 23, 32])
def test_each_meter_is_recognised(meter):
    found = analyze(rhythm(meter), RATE, method="peeters")
    assert found.bpm == pytest.approx(120, abs=0.3)
    assert (found.beats_per_bar, found.subdivision) == divmod(meter, 10)


@pytest.mark.parametrize(("meter", "hint", "expected"), [(32, 40, (None, 3)), (23, 360, (6, None))])
def test_a_triple_meter_has_triple_levels(meter, hint, expected):
    found = analyze(rhythm(meter), RATE, method="peeters", hint=hint)
    assert found.bpm == pytest.approx(hint, rel=0.005)
    assert (found.beats_per_bar, found.subdivision) == expected


def test_a_change_of_meter_is_followed():
    times, bpm, meters = tempo_states(np.concatenate([rhythm(m) for m in (22, 23, 32)]), RATE)
    for start, meter in ((0, 22), (12, 23), (24, 32)):
        assert set(meters[abs(times - start - 6) < 3]) == {meter}
    np.testing.assert_allclose(bpm, 120, rtol=0.01)


def test_a_tempo_ramp_is_followed():
    seconds = np.linspace(0, 30, 3000)
    beats = np.interp(np.arange(57), (100 * seconds + seconds**2 / 2) / 60, seconds)
    curve = analyze(place(click(), beats, 30), RATE, method="peeters", hint=115).tempo_curve
    np.testing.assert_allclose(np.diff(curve[:, 0]), 0.5, atol=0.001)
    np.testing.assert_allclose(curve[:, 1], 100 + curve[:, 0], rtol=0.02)


def test_long_silence_is_left_out_of_the_curve():
    found = analyze(np.pad(metronome(100, 12), (0, 14 * RATE)), RATE, method="peeters", hint=100)
    assert found.bpm == pytest.approx(100, abs=0.3)
    assert found.tempo_curve[-1, 0] < 12 + 4


def test_noise_gets_little_confidence():
    noise = np.random.default_rng(0).normal(0, 0.1, 30 * RATE)
    assert analyze(noise, RATE, settings=PeetersSettings(flux="plain")).confidence < 0.5


@pytest.mark.parametrize(
    "options", [{"flux": "plain"}, {"constant_tempo": True}, {"window_length": 127}]
)
def test_the_variants_find_the_tempo(options):
    found = analyze(rhythm(22), RATE, settings=PeetersSettings(**options))
    assert found.bpm == pytest.approx(120, abs=0.3)
    assert (np.ptp(found.tempo_curve[:, 1]) == 0) == ("constant_tempo" in options)


def test_another_methods_settings_are_refused():
    with pytest.raises(StemError, match="AlonsoSettings"):
        tempo_states(np.zeros(10), RATE, settings=AlonsoSettings())


def test_an_assumed_meter_is_not_reported():
    found = analyze(rhythm(32), RATE, settings=PeetersSettings(constant_tempo=True))
    assert found.bpm is not None
    assert (found.beats_per_bar, found.subdivision) == (None, None)


def test_only_a_short_window_sees_the_gaps_between_fast_clicks():
    clicks = (np.arange(11025) % 256 == 0).astype(np.float32)
    levels = [
        plain_spectrogram(framed(clicks), hamming_windows(n)).sum(axis=1) for n in (127, 1023)
    ]
    assert levels[0].min() == 0
    assert levels[1].min() > 0.9 * levels[1].max()


@pytest.mark.parametrize("length", [1024, 500, 127.5, "127"])
def test_other_window_lengths_are_refused(length):
    with pytest.raises(StemError, match="window_length"):
        PeetersSettings(window_length=length)
