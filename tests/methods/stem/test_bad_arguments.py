from types import SimpleNamespace

import numpy as np
import pytest

import stem_native
from stem_native import StemError, StemSettings, Stream, _core, reference

WINDOW = np.zeros(2048, np.float32)


@pytest.mark.parametrize(
    "values",
    [
        {"fft_size": 1000},
        {"fft_size": 1024.0},
        {"low_pass": "no"},
        {"compression": 0},
        {"compression": float("nan")},
        {"harmonics": 2},
        {"harmonics": (2, 2)},
        {"pulse_trains": None},
        {"gaussian_width": 1e-200},
        {"octave_rule": "svm"},
        {"decoder": 3},
        {"decoder": "mine.json", "octave_rule": "base"},
        {"search_min_bpm": 250},
        {"search_max_bpm": 601},
    ],
    ids=str,
)
def test_settings_name_the_bad_value(values):
    with pytest.raises(StemError, match=next(iter(values))):
        StemSettings(**values)


@pytest.mark.parametrize("module", [stem_native, reference])
@pytest.mark.parametrize(
    ("stage", "arguments", "cause"),
    [
        ("onset_strength", ([0, np.inf], 44100), "infinite"),
        ("generalized_autocorrelation", (WINDOW[1:],), "2048 values"),
        ("generalized_autocorrelation", (WINDOW + 1e30,), "over 1e"),
        ("pulse_scores", (WINDOW, [0]), "from 1 to 2048"),
        ("pulse_scores", (WINDOW, [100.5]), "whole numbers"),
        ("pulse_scores", (WINDOW, 100), "a list"),
        ("window_lags", ([np.nan],), "NaN"),
        ("window_lags", (np.zeros((2, 2048)),), "one dimension"),
    ],
)
def test_stages(module, stage, arguments, cause):
    with pytest.raises(StemError, match=cause):
        getattr(module, stage)(*arguments)


@pytest.mark.parametrize("option", [{"half_life": 0}, {"channels": 0}, {"settings": "fast"}])
def test_stream(option):
    with pytest.raises(StemError, match=next(iter(option))):
        Stream(44100, **option)


def unchecked(**values):
    return SimpleNamespace(**vars(StemSettings()) | values)


@pytest.mark.parametrize(
    "call",
    [
        lambda: _core.Mono(0, 1),
        lambda: _core.Mono(2**31 - 1, 1),
        lambda: _core.Mono(44100, -1),
        lambda: _core.Mono(44100, 2).push(np.zeros((1, 9))),
        lambda: _core.Chain(44100, 1, unchecked(fft_size=4096), False),
        lambda: _core.Chain(44100, 1, unchecked(harmonics=[0]), False),
        lambda: _core.Chain(44100, 1, unchecked(search_min_bpm=1.0), False),
        lambda: _core.autocorrelation(WINDOW[1:], StemSettings()),
        lambda: _core.pulse_scores(WINDOW, np.array([2049])),
        lambda: _core.find_beats(WINDOW, np.array([100, 100]), 120, StemSettings()),
        lambda: _core.find_beats(WINDOW, np.array([100]), float("nan"), StemSettings()),
    ],
)
def test_the_core_checks_for_itself(call):
    with pytest.raises(StemError):
        call()
