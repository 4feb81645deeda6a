"""`--scheduler`, with a real scheduler and real workers on the loopback address."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from media import save_drums
from stem_native._cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
slow = pytest.mark.slow

SONGS = 300  # their rows overfill a pipe, so that a run cannot end until it is read
COMMAND = "import sys; from stem_native._cli import main; sys.exit(main())"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start():
    """Starts Python with some arguments. The process is ended after the test."""
    with ExitStack() as stack:

        def start(*arguments, **pipes):
            process = subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **pipes)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


class Cluster:
    def __init__(self, start, folder):
        self._start, self._folder = start, folder
        note = folder / "scheduler.json"
        flags = ["--port", 0, "--scheduler-file", note, *LOOPBACK]
        self.scheduler = start("-m", "distributed.cli.dask_scheduler", *flags)
        while not note.exists() or not note.read_text().rstrip().endswith("}"):
            assert self.scheduler.poll() is None
            time.sleep(0.1)
        self.address = json.loads(note.read_text())["address"]

    def add_worker(self):
        flags = ["--nthreads", 1, "--no-nanny", "--local-directory", self._folder, *LOOPBACK]
        worker = self._start(
            "-m", "distributed.cli.dask_worker", self.address, *flags, stderr=subprocess.PIPE
        )
        assert any("Registered to" in line for line in worker.stderr)
        return worker

    def run(self, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return self._start("-c", COMMAND, *arguments, "--scheduler", self.address, **pipes)


@pytest.fixture
def cluster(start, tmp_path):
    return Cluster(start, tmp_path)


@pytest.fixture
def library(tmp_path):
    """Arguments for a folder of songs that all differ, so that none is known by another's sound."""
    (folder := tmp_path / "library").mkdir()
    song = save_drums(tmp_path / "song.wav", 120, seconds=7).read_bytes()
    for number in range(SONGS):
        (folder / f"{number:03}.wav").write_bytes(song[:-2] + number.to_bytes(2, "little"))
    return [folder, "--format", "json", "--method", "stem", "--results", tmp_path / "results.jsonl"]


def names(text):
    return [json.loads(line)["file"][-7:] for line in text.splitlines()]


ALL = [f"{number:03}.wav" for number in range(SONGS)]


@pytest.mark.parametrize(
    ("victim", "how", "cause"),
    [
        ("scheduler", "SIGKILL", "has gone away"),
        pytest.param("scheduler", "SIGTERM", "has gone away", marks=slow),
        pytest.param("scheduler", "SIGSTOP", "does not answer", marks=slow),
        pytest.param("worker", "SIGKILL", "has no workers", marks=slow),
    ],
)
def test_a_run_that_loses_its_cluster_says_why_and_can_be_resumed(
    victim, how, cause, cluster, library, capsys
):
    processes = {"scheduler": cluster.scheduler, "worker": cluster.add_worker()}
    run = cluster.run(*library)
    first = os.read(run.stdout.fileno(), 1).decode()
    processes[victim].send_signal(getattr(signal, how))
    out, err = run.communicate(timeout=30)
    assert run.returncode == 1
    assert err.endswith(f"error: the Dask scheduler at {cluster.address} {cause}\n")
    assert all(line.startswith("stem-tempo: ") for line in err.splitlines()), err

    kept = library[-1].read_text()
    assert names(kept) == names(first + out)
    assert 0 < len(names(kept)) < SONGS
    assert "error" not in kept
    assert main([*map(str, library), "--jobs", "1"]) == 0
    assert names(capsys.readouterr().out) == ALL
    assert library[-1].read_text().startswith(kept)


@slow
def test_a_run_says_that_it_is_waiting_for_workers_and_takes_one_that_comes(cluster, library):
    run = cluster.run(*library)
    assert "has no workers; waiting" in run.stderr.readline()
    cluster.add_worker()
    assert names(run.communicate(timeout=120)[0]) == ALL


@slow
def test_a_worker_that_dies_loses_and_doubles_nothing(cluster, library, capsys):
    victim, _ = cluster.add_worker(), cluster.add_worker()
    arguments = [*map(str, library[:-2])]
    run = cluster.run("missing.mp3", *arguments)
    first = os.read(run.stdout.fileno(), 1).decode()
    victim.kill()
    out, _ = run.communicate(timeout=120)
    assert run.returncode == main(["missing.mp3", *arguments, "--jobs", "1"]) == 1
    assert first + out == capsys.readouterr().out
