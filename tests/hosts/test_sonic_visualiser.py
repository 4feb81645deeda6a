"""The real Sonic Visualiser, driven by a script."""

import csv

import numpy as np
import pytest

from hosts.common import OUTPUTS, analysis, need
from hosts.sonic_visualiser import run_script
from media import save_wav
from signals import RATE, drums


@pytest.mark.slow
@pytest.mark.parametrize("plugin", OUTPUTS)
def test_it_exports_pythons_numbers(plugin, tmp_path):
    need("sonic-visualiser", "Xvfb")
    hiss = np.random.default_rng(0).normal(0, 0.01, 15 * RATE)  # an empty layer is not exported
    samples = np.r_[hiss, drums(126, 12)].astype(np.float32) * np.float32([[1], [0.5]])
    song = save_wav(tmp_path / "song.wav", samples, subtype="FLOAT")
    steps = [
        f"/transform vamp:stem-tempo:{plugin}:{output}\n4\n/exportlayer {tmp_path / output}.csv"
        for output in OUTPUTS[plugin]
    ]
    run_script([f"/open {song}", "4", *steps], tmp_path)

    rows = {
        output: list(csv.reader((tmp_path / f"{output}.csv").read_text().splitlines()))
        for output in OUTPUTS[plugin]
    }
    assert all(rows.values())
    expected = analysis(samples, RATE, plugin)
    ((_, bpm, _, label),) = rows["tempo"]
    assert (float(bpm), label) == (pytest.approx(expected.bpm, abs=1e-3), f"{expected.bpm:.2f} BPM")
    assert [float(row[0]) for row in rows["beats"]] == pytest.approx(expected.beats, abs=1 / RATE)
    starts = [float(row[0]) for row in rows.get("doubtful", ())]
    assert starts == pytest.approx(expected.doubtful[:, 0], abs=1 / RATE)
