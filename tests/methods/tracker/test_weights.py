"""The weights file: it holds the whole model, and no other file is taken for one."""

import errno
import os
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import signals
from signals import RATE
from stem_native import StemError, Stream, TrackerSettings, analyze, reference
from stem_native.methods.tracker import _settings
from stem_native.methods.tracker._settings import weights_file
from stem_native.methods.tracker._weights import parse

BUILT_IN = weights_file(TrackerSettings())
DRUMS = signals.drums(120, 6)
# A tiny model, made by hand, that hears a beat wherever the spectrum rises.
VERSION_1 = Path(__file__).with_name("flux-v1.weights")


def using(folder, content):
    (file := folder / "mine.weights").write_bytes(content)
    return TrackerSettings(weights=file)


def sealed(body):
    return BUILT_IN[:12] + struct.pack("<II", len(body), zlib.adler32(body)) + body


def test_a_file_is_written_as_it_was_read():
    assert parse(BUILT_IN).to_bytes() == BUILT_IN


def test_a_copy_of_the_built_in_file_is_the_built_in_model(tmp_path):
    copy = using(tmp_path, BUILT_IN)
    assert analyze(DRUMS, RATE, settings=copy) == analyze(DRUMS, RATE)
    assert copy.weights_digest == TrackerSettings().weights_digest


def test_the_files_numbers_are_used(tmp_path):
    model = parse(BUILT_IN)
    sure = using(
        tmp_path, replace(model, numbers=model.numbers | {"tempo_confidence": (0,) * 5}).to_bytes()
    )
    assert analyze(DRUMS, RATE, settings=sure).confidence == 0.5
    assert sure.weights_digest != TrackerSettings().weights_digest


def test_a_tuned_file_brings_its_bar_lengths_unless_others_are_given(tmp_path):
    model = parse(BUILT_IN)
    taught = replace(model, numbers=model.numbers | {"bar_lengths": (4, 16, 12, 99)})
    chosen = using(tmp_path, taught.to_bytes())
    assert chosen.bar_lengths == (2, 3, 4, 5, 7, 9, 12, 16)
    assert replace(chosen, bar_lengths=(3,)).bar_lengths == (3,)


def test_a_stored_file_of_version_1_and_another_shape_still_works():
    chosen, clicks = TrackerSettings(weights=VERSION_1), signals.metronome(100, 10)
    found = analyze(clicks, RATE, settings=chosen)
    assert found.beats == pytest.approx(signals.beat_times(100, 10), abs=0.004)
    assert reference.analyze(clicks, RATE, settings=chosen) == found


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a file of weights"),
        (b'{"rows": []}' * 9, "not a file of weights"),
        (BUILT_IN[:5000], "cut short"),
        (BUILT_IN[:-9] + bytes([BUILT_IN[-9] ^ 1]) + BUILT_IN[-8:], "checksum"),
        (BUILT_IN[:8] + b"\2" + BUILT_IN[9:], "version 2"),
        (sealed(BUILT_IN[20:].replace(b"step_cost", b"step_cast")), "no step_cost"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_foreign_file_is_named(tmp_path, content, cause):
    chosen = using(tmp_path, content)
    with pytest.raises(StemError, match=rf"mine\.weights: .*{cause}"):
        analyze(DRUMS, RATE, settings=chosen)
    with pytest.raises(StemError, match=r"mine\.weights"):
        Stream(RATE, method="tracker", settings=chosen)


def test_a_file_is_read_again_only_if_it_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(_settings, "_COARSEST_STAMP", -1)
    chosen = using(tmp_path, b"first")
    assert weights_file(chosen) is weights_file(chosen)
    assert weights_file(using(tmp_path, b"another")) == b"another"


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(StemError, match=rf"absent\.weights: {os.strerror(errno.ENOENT)}"):
        analyze(DRUMS, RATE, settings=TrackerSettings(weights=tmp_path / "absent.weights"))


@settings(max_examples=150)
@given(
    entry=st.sampled_from(
        [b"frames.layers", b"frames.outputs", b"frames.floats", b"bars.layers", b"music_bias"]
    ),
    word=st.integers(-1, 380),
    value=st.integers(0, 130) | st.sampled_from([4096, 2**31, 2**32 - 1, 0x7FC00000]),
)
def test_a_spoilt_file_is_refused_or_runs(tmp_path_factory, entry, word, value):
    body = bytearray(BUILT_IN[20:])
    struct.pack_into("<I", body, body.index(entry) + 36 + 4 * word, value)
    chosen = using(tmp_path_factory.getbasetemp(), sealed(body))
    try:
        found = analyze(DRUMS, RATE, settings=chosen)
    except StemError as error:
        assert "mine.weights: the weights are damaged" in str(error)
    else:
        assert np.isfinite(found.beats).all()
