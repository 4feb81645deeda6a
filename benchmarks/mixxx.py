"""The DJ program Mixxx itself, on a screen with no monitor.

It analyses a folder as a new user's would, with its default of one constant tempo. The clicks suit
Mixxx 2.3, as in Debian 12: apt install mixxx xdotool xvfb.
"""

import sqlite3
import struct
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import soundfile

import stem_native

from .systems import Row

SET_UP = 1  # raise this after a change here that may alter the results
PATIENCE = 900  # seconds without progress, after which Mixxx is taken to have hung
CHOOSE, CONTINUE, ANALYZE_VIEW = (927, 465), (696, 459), (70, 596)
SELECT_ALL, ANALYZE = (365, 442), (452, 442)


class Mixxx:
    @property
    def identity(self) -> str:
        version = subprocess.check_output(["dpkg-query", "--show", "mixxx"], text=True)
        return f"{version} {SET_UP}"

    def run(self, files: Sequence[Path]) -> Iterator[Row]:
        with TemporaryDirectory() as scratch:
            home = Path(scratch)
            (home / "Music").mkdir()
            # As WAV files, so that it hears the same samples as the others, and reads no tags.
            for index, file in enumerate(files):
                samples, rate = stem_native.load(file)
                soundfile.write(home / "Music" / f"{index}.wav", samples.T, rate, "FLOAT")
            analyse(home, len(files))
            columns = "bpm, beats, samplerate, duration"
            tracks = query(home, f"SELECT {columns} FROM library ORDER BY CAST(title AS INTEGER)")
        return (_row(*track) for track in tracks)


def analyse(home: Path, tracks: int) -> None:
    """Have Mixxx add the tracks in `home`/Music to a new library, and analyse them."""
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp"]
    with _running(server, stdout=subprocess.PIPE, text=True) as screen:
        environment = {"DISPLAY": f":{screen.stdout.readline().strip()}", "HOME": str(home)}

        def xdotool(*words: object) -> bytes:
            command = ["xdotool", *map(str, words)]
            return subprocess.run(command, env=environment, capture_output=True).stdout

        def click(place: tuple[int, int]) -> None:
            xdotool("mousemove", *place, "click", 1, "sleep", 3)

        def dismiss(title: str, button: tuple[int, int]) -> None:
            search = ("search", "--onlyvisible", "--name", title)
            _wait_for(lambda: xdotool(*search), f"the dialog {title!r}")
            while xdotool(*search):
                click(button)

        def analysed() -> int:
            # Every analysed track is saved with cues, even if it has no beats.
            return query(home, "SELECT COUNT(DISTINCT track_id) FROM cues")[0][0]

        command = ["mixxx", "--settingsPath", home, "--safeMode", "--locale", "en"]
        with _running(command, env=environment, stderr=subprocess.DEVNULL):
            dismiss("Choose music library directory", CHOOSE)
            dismiss("No Output Devices", CONTINUE)
            _wait_for(lambda: len(query(home, "SELECT id FROM library")) == tracks, "the scan")
            time.sleep(10)
            for place in (ANALYZE_VIEW, SELECT_ALL, ANALYZE):
                click(place)
            while (done := analysed()) < tracks:
                _wait_for(lambda: analysed() > done, "the analysis")


def _row(bpm: float, grid: bytes | None, rate: int, seconds: float) -> Row:
    """A grid is a protocol buffer: the tempo's 8 bytes, then the first beat's frame as a varint."""
    if not bpm or not grid:
        return {"bpm": None, "beats": []}
    (exact,) = struct.unpack_from("<d", grid, 3)
    unsigned = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(grid[14:]))
    (first,) = struct.unpack("<q", struct.pack("<Q", unsigned))
    period = 60 / exact
    return {"bpm": exact, "beats": np.arange(first / rate % period, seconds, period).tolist()}


def query(home: Path, sql: str) -> list[Any]:
    with closing(sqlite3.connect(home / "mixxxdb.sqlite", timeout=PATIENCE)) as library:
        return library.execute(sql).fetchall()


def _wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what} in Mixxx")
        time.sleep(2)


@contextmanager
def _running(command: Sequence[object], **options: Any) -> Iterator[Any]:
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()
