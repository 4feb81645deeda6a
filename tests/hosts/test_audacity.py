"""The real Audacity, on selections of two tracks."""

import numpy as np
import pytest

from hosts.audacity import audacity
from hosts.common import analysis, need
from hosts.desktop import desktop
from media import save_wav
from signals import RATE, drums

START, END = 3, 19
SONGS = [drums(126, 20), drums(98, 20)]
NAMES = {"stem": "Stem Tempo", "tracker": "Stem Tracker"}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    need("audacity", "xdotool", "Xvfb")
    home = tmp_path_factory.mktemp("home")
    with desktop(home) as environment, audacity(environment) as program:
        for number, samples in enumerate(SONGS):
            song = save_wav(home / f"{number}.wav", samples, subtype="FLOAT")
            program.do(f'Import2: Filename="{song}"')
        yield program


def new_labels(program, name):
    """The (start, end, text) of each label that an output adds to each track's selection."""
    before = len(program.info("Labels"))
    program.do(f"Select: Start={START} End={END} Track=0 TrackCount={len(SONGS)} Mode=Set")
    program.analyze(name)
    return [labels for _, labels in program.info("Labels")[before:]]


@pytest.mark.slow
@pytest.mark.parametrize("plugin", NAMES)
def test_it_labels_each_selection_as_python_does(plugin, program):
    tempi, beats = (new_labels(program, NAMES[plugin] + output) for output in ("", ": Beats"))
    for samples, tempo_labels, beat_labels in zip(SONGS, tempi, beats, strict=True):
        expected = analysis(samples[START * RATE : END * RATE], RATE, plugin)
        ((start, end, text),) = tempo_labels
        assert (start, end) == pytest.approx((START, END), abs=0.01)
        assert text == f"{expected.bpm:.2f} BPM"
        times = np.array([label[0] for label in beat_labels])
        assert times == pytest.approx(START + expected.beats, abs=1e-3)
