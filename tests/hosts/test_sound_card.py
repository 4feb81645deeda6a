"""`live --device`, on a private PulseAudio server whose null sink plays drums."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import pytest

from hosts.common import need
from media import save_drums

pytestmark = pytest.mark.slow
LIVE = [Path(sys.executable).with_name("stem-tempo"), "live", "--device"]


@pytest.fixture
def start(tmp_path):
    """Starts a program that can reach the server, and ends it after the test."""
    need("pulseaudio", "paplay")
    socket = tmp_path / "server"
    environment = os.environ | {
        "HOME": str(tmp_path),
        "XDG_RUNTIME_DIR": str(tmp_path),
        "PULSE_SERVER": f"unix:{socket}",
    }
    with ExitStack() as running:

        def start(*command, **options):
            process = running.enter_context(
                subprocess.Popen(command, env=environment, text=True, **options)
            )
            running.callback(process.kill)
            return process

        modules = [
            "module-null-sink",
            f"module-native-protocol-unix auth-anonymous=1 socket={socket}",
        ]
        server = start(
            "pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)
        )
        while not socket.is_socket() and server.poll() is None:
            time.sleep(0.1)
        yield start


def test_it_follows_what_is_played(start, tmp_path):
    save_drums(tmp_path / "drums.wav", 126, seconds=60)
    start("paplay", tmp_path / "drums.wav")
    live = start(*LIVE, "pulse", "--method", "tracker", "-f", "json", stdout=subprocess.PIPE)
    *_, last = map(json.loads, islice(live.stdout, 15))
    assert last["bpm"] == pytest.approx(126, abs=1)


def test_an_unknown_device_gets_a_list(start):
    live = start(*LIVE, "theremin", stderr=subprocess.PIPE)
    message = live.stderr.read()
    assert live.wait() == 1
    assert "device theremin" in message
    assert "'pulse'" in message
