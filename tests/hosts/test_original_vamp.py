"""The original `vamp` package. It has the same module names as vamphost, so it lives apart."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import stem_native
from hosts.common import OUTPUTS, analysis, need, padded, plugin_folder
from signals import drums

SCRIPT = """
import json, numpy, vamp

def collect(plugin, output):
    return vamp.collect(numpy.load("song.npy"), 48000, f"stem-tempo:{plugin}", output)

found = {"onsets": [float(value) for value in collect("stem", "onsets")["vector"][1]]}
for plugin in ("stem", "tracker"):
    tempo = float(collect(plugin, "")["list"][0]["values"][0])
    found[plugin] = tempo, [float(beat["timestamp"]) for beat in collect(plugin, "beats")["list"]]
print(json.dumps(found))
"""


@pytest.mark.slow
def test_it_gives_pythons_numbers(tmp_path):
    need("c++")
    python = tmp_path / "venv/bin/python"
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*install, "numpy", "setuptools", "wheel"], check=True)
    subprocess.run([*install, "--no-build-isolation", "vamp==1.1.0"], check=True)

    samples = drums(126, 10.1, 48000) * np.float32([[1], [0.5]])
    np.save(tmp_path / "song.npy", samples)
    environment = os.environ | {"VAMP_PATH": str(plugin_folder())}
    found = json.loads(
        subprocess.check_output([python, "-c", SCRIPT], cwd=tmp_path, env=environment)
    )
    assert found["onsets"] == stem_native.onset_strength(padded(samples), 48000).tolist()
    for plugin in OUTPUTS:
        expected, (tempo, beats) = analysis(samples, 48000, plugin), found[plugin]
        assert tempo == np.float32(expected.bpm)
        assert beats == pytest.approx(expected.beats, abs=1e-9)
