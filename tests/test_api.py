import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import signals
from stem_native import StemError, StemSettings, analyze, tempo

DRUMS = signals.drums(120, 20)


def modules_after(code):
    script = f"import sys, numpy, stem_native; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_an_array_needs_neither_scipy_nor_a_decoder():
    loaded = modules_after("stem_native.tempo(numpy.ones(300_000), 44100, method='stem')")
    assert "stem_native._core" in loaded
    assert not loaded & {"scipy", "av", "soundfile"}


def test_the_reference_needs_nothing_compiled():
    loaded = modules_after("stem_native.reference.tempo(numpy.ones(300_000), 44100, method='stem')")
    assert not loaded & {"stem_native._core", "scipy"}


def test_settings_select_their_method():
    assert analyze(DRUMS, 44100, settings=StemSettings()).method == "stem"
    with pytest.raises(StemError, match="for method 'stem', not 'alonso'"):
        analyze(DRUMS, 44100, method="alonso", settings=StemSettings())


@pytest.mark.parametrize("option", [{"method": "guess"}, {"settings": {}}, {"start": -1}])
def test_unusable_options(option):
    with pytest.raises(StemError, match=next(iter(option))):
        tempo(DRUMS, 44100, **option)


def test_an_excerpt_is_timed_from_the_start_of_the_source():
    found = analyze(DRUMS, 44100, method="stem", start=5.1, duration=10)
    assert found.duration == 10
    np.testing.assert_allclose(found.beats, np.arange(5.25, 15, 0.5), rtol=0, atol=0.008)
    assert found.candidates[0].phase == found.beats[0]
    assert found.tempo_curve[0, 0] == pytest.approx(5.1 + 2.95, abs=0.01)


def test_a_range_with_no_level_in_it_warns():
    found = analyze(DRUMS, 44100, method="stem", min_bpm=130, max_bpm=140)
    assert found.bpm == pytest.approx(120, rel=0.005)
    assert len(found.warnings) == 1


def test_a_result_is_plain_json_and_stays_frozen_through_pickling():
    found = analyze(DRUMS, 44100, method="stem")
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False)) == found.to_dict()
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert not copy.beats.flags.writeable


def test_settings_are_known_by_their_class_and_not_by_its_name():
    namesake, child = type("StemSettings", (), {}), type("Mine", (StemSettings,), {})
    assert analyze(DRUMS, 44100, settings=child()).method == "stem"
    with pytest.raises(StemError, match="settings must be one of"):
        analyze(DRUMS, 44100, settings=namesake())


def test_the_methods_and_evaluation_need_no_further_import():
    used = modules_after("stem_native.methods.alonso.onsets; stem_native.evaluation.evaluate")
    assert {"stem_native.methods.alonso", "stem_native.evaluation"} <= used
