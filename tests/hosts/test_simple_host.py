"""The SDK's own host, from Debian's vamp-examples."""

import subprocess

import numpy as np
import pytest

import stem_native
from hosts.common import OUTPUTS, analysis, need, padded, plugin_folder
from media import save_wav
from signals import drums

RATE = 48000
SAMPLES = drums(126, 8.3, RATE) * np.float32([[1], [0.5]])


@pytest.fixture
def host(monkeypatch):
    need("vamp-simple-host")
    monkeypatch.setenv("VAMP_PATH", str(plugin_folder()))
    return lambda *arguments: subprocess.check_output(
        ["vamp-simple-host", *arguments], text=True
    ).splitlines()


def test_it_lists_every_output(host):
    assert host("--list-outputs") == [
        f"vamp:stem-tempo:{plugin}:{output}" for plugin in OUTPUTS for output in OUTPUTS[plugin]
    ]


@pytest.mark.parametrize("plugin", OUTPUTS)
def test_it_runs_every_output(host, tmp_path, plugin):
    song = save_wav(tmp_path / "song.wav", SAMPLES, RATE, subtype="FLOAT")
    lines = {output: host(f"stem-tempo:{plugin}:{output}", song) for output in OUTPUTS[plugin]}
    expected = analysis(SAMPLES, RATE, plugin)

    def times(output):
        return pytest.approx([float(line.split(":")[0]) for line in lines[output]], abs=1e-8)

    (tempo,) = lines["tempo"]
    assert tempo.endswith(f": {expected.bpm:g} {expected.bpm:.2f} BPM")
    assert expected.beats == times("beats")
    assert expected.tempo_curve[:, 0] == times("tempo-curve")
    if plugin == "tracker":
        assert expected.downbeats == times("bars")
    else:
        onsets = stem_native.onset_strength(padded(SAMPLES), RATE)
        found = [float(line.split()[1]) for line in lines["onsets"]]
        assert found == pytest.approx(onsets, rel=1e-5)  # it prints six digits
        assert len(lines["candidates"]) == len(expected.candidates)
        assert len(lines["tempogram"]) == len(stem_native.window_lags(onsets))
