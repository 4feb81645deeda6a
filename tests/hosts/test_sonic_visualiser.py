"""The real Sonic Visualiser, driven by a script."""

import csv
import subprocess

import numpy as np
import pytest

from hosts.common import OUTPUTS, analysis, need
from hosts.desktop import PATIENCE, desktop, write
from media import save_wav
from signals import RATE, drums


@pytest.mark.slow
@pytest.mark.parametrize("plugin", OUTPUTS)
def test_it_exports_pythons_numbers(plugin, tmp_path):
    need("sonic-visualiser", "Xvfb")
    samples = drums(126, 12) * np.float32([[1], [0.5]])
    song = save_wav(tmp_path / "song.wav", samples, subtype="FLOAT")
    steps = [
        f"/transform vamp:stem-tempo:{plugin}:{output}\n4\n/exportlayer {tmp_path / output}.csv"
        for output in OUTPUTS[plugin]
    ]
    write(tmp_path / "script", "\n".join([f"/open {song}", "4", *steps, "/quit\n"]))
    with desktop(tmp_path) as environment:
        program = ["sonic-visualiser", "--no-audio", "--no-splash"]
        version = subprocess.check_output([*program, "--version"], env=environment, text=True)
        write(
            tmp_path / ".config/sonic-visualiser/Sonic Visualiser.conf",
            f"[Preferences]\nnetwork-permission-{version.split()[-1]}=false\n",
        )
        command = [*program, "--osc-script", tmp_path / "script"]
        subprocess.run(command, env=environment, timeout=PATIENCE, check=True)

    rows = {
        output: list(csv.reader((tmp_path / f"{output}.csv").read_text().splitlines()))
        for output in OUTPUTS[plugin]
    }
    assert all(rows.values())
    expected = analysis(samples, RATE, plugin)
    ((_, bpm, _, label),) = rows["tempo"]
    assert (float(bpm), label) == (pytest.approx(expected.bpm, abs=1e-3), f"{expected.bpm:.2f} BPM")
    assert [float(row[0]) for row in rows["beats"]] == pytest.approx(expected.beats, abs=1 / RATE)
