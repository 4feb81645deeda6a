import json

import numpy as np
import pytest

import signals
from stem_native import StemError, StemSettings, tempo
from stem_native.methods.stem._accumulator import Votes, peaks
from stem_native.methods.stem._octave import Features, octave_factor
from stem_native.methods.stem._octave_decoder import (
    OctaveDecoder,
    marsyas_decoder,
    read_decoder,
    write_decoder,
)

VERSION_1 = {
    "format": "stem-native octave decoder",
    "version": 1,
    "minimum": [0, 0, 50],
    "maximum": [1, 0, 210],
    "rows": [[0, 0, 0, -1], [0, 0, 0, -2], [0, 0, 0, -3]],
}


@pytest.mark.parametrize(
    ("rule", "features", "factor"),
    [
        ("base", (0, 0, 60), 1),
        ("heur", (0, 0, 71.8), 2),
        ("heur", (0, 0, 71.9), 1),
        ("svm3", (0.16, 0, 60), 2),  # the three sums are 2.7, 2.2 and 0.5
        ("svm3", (0.16, 0, 120), 1),  # 0.9, -0.3, -3.1
        ("svm3", (0.16, 0, 190), 0.5),  # -1.1, -3.1, -7.3
        ("svm3", (0.16, 0.4, 110), 2),  # 1.6, 2.6, 0.6
    ],
)
def test_octave_rules(rule, features, factor):
    assert octave_factor(Features(*features), rule, marsyas_decoder()) == factor


def ranked(lags, width):
    votes = Votes(StemSettings(gaussian_width=width))
    votes.add(np.array(lags, np.int32))
    return peaks(votes.accumulator())


def test_near_votes_add_up_only_with_a_gaussian():
    lags = [150, 150, 298, 300, 302, 0]
    assert ranked(lags, 10)[0][0] == 300
    assert ranked(lags, 0)[0] == (150, pytest.approx(0.4))


def test_a_tie_goes_to_the_shorter_lag():
    assert ranked([300, 150], 10) == [(150, 0.5), (300, 0.5)]
    assert ranked([200, 201], 10) == [(200, 1)]


def test_a_stored_decoder_is_used(tmp_path):
    path = tmp_path / "always halve.json"
    path.write_text(json.dumps(VERSION_1))
    samples = signals.metronome(120, 8)
    base = tempo(samples, 44100, settings=StemSettings(octave_rule="base"))
    assert tempo(samples, 44100, settings=StemSettings(decoder=path)) == base / 2


def test_a_decoder_survives_writing(tmp_path):
    decoder = OctaveDecoder(np.zeros(3), np.ones(3), np.random.default_rng(0).normal(size=(3, 4)))
    write_decoder(decoder, tmp_path / "decoder.json")
    assert read_decoder(tmp_path / "decoder.json") == decoder


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "No such file"),
        ("", "Expecting value"),
        ("[" * 5000, "recursion|Expecting"),
        ("[]", "other kind of file"),
        (json.dumps(VERSION_1 | {"version": 2}), "version is 2"),
        (json.dumps(VERSION_1 | {"rows": [[1], [2], [3]]}), "each row must have 4"),
        (json.dumps(VERSION_1 | {"minimum": [0, 0, float("nan")]}), "must be a number"),
        (json.dumps(VERSION_1 | {"minimum": [2, 0, 0]}), "above its maximum"),
    ],
    ids=range(8),
)
def test_a_bad_decoder_file(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "bad.json").write_text(text)
    with pytest.raises(StemError, match=rf"bad\.json: .*({cause})"):
        read_decoder(tmp_path / "bad.json")
