"""The command as a whole process: start-up, a run over songs, long audio, and many files.

    python -m benchmarks.library [SONGS_FOLDER] [--only startup songs mix limits many similar live]

Each function gives rows of a table. Times are ratios to a peer measured in the same run. It needs
Linux or macOS, and two idle cores for `--jobs 2`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from stem_native import _demo
from stem_native._library import find_audio

from .cores import on_cores

Command = Sequence[str | Path]

STEM_TEMPO = (sys.executable, "-c", "import sys, stem_native._cli as cli; sys.exit(cli.main())")
ONLY_DECODE = """
import sys, av
for path in sys.argv[1:]:
    with av.open(path) as container:
        for frame in container.decode(audio=0):
            pass
"""
# A child's peak memory starts at its parent's, so a small process does the starting.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)
"""


class Row(NamedTuple):
    what: str
    measured: str
    target: str


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    out: list[str]
    err: str


def run(command: Command) -> Cost:
    done = subprocess.run(
        [sys.executable, "-S", "-c", LAUNCHER, *command], capture_output=True, text=True, check=True
    )
    *out, usage = done.stdout.splitlines()
    return Cost(*map(float, usage.split()), out, done.stderr)


def quickest(commands: Sequence[Command], repeats: int) -> list[Cost]:
    """The best time of each command. They take turns, so that a busy spell hits all alike."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    for cost in rounds[0]:
        if "error" in cost.err.lower():
            raise RuntimeError(cost.err)
    return [
        min(costs)._replace(cpu_seconds=min(cost.cpu_seconds for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


def ratio(a: Cost, b: Cost) -> str:
    in_cpu_time = a.cpu_seconds / b.cpu_seconds
    return f"{a.seconds / b.seconds:.2f}× ({a.seconds:.2f} s; {in_cpu_time:.2f}× in CPU time)"


def write_music(path: Path, seconds: float, channels: int = 2) -> Path:
    """The demo's bars, over and over."""
    bars = np.tile(_demo.piece()[round(_demo.FIRST_BEAT * _demo.SAMPLE_RATE) :, None], channels)
    length = round(seconds * _demo.SAMPLE_RATE)
    with soundfile.SoundFile(path, "w", _demo.SAMPLE_RATE, channels) as file:
        for start in range(0, length, len(bars)):
            file.write(bars[: length - start])
    return path


def startup(scratch: Path, repeats: int = 10) -> list[Row]:
    short = write_music(scratch / "short.wav", 10)
    ours, numpy = quickest([[*STEM_TEMPO, short], [sys.executable, "-c", "import numpy"]], repeats)
    return [Row("A 10 s WAV, over `import numpy`", ratio(ours, numpy), "under 3×")]


def songs(folder: Path, repeats: int = 3) -> list[Row]:
    files = find_audio([folder])[:12]
    analyse = [*STEM_TEMPO, *files, "--jobs"]
    with on_cores(1):
        decode, one = quickest(
            [[sys.executable, "-c", ONLY_DECODE, *files], [*analyse, "1"]], repeats
        )
    with on_cores(2):
        (two,) = quickest([[*analyse, "2"]], repeats)
    return [
        Row(f"{len(files)} songs, over only decoding them", ratio(one, decode), "at most 1.35×"),
        Row("Speed-up with `--jobs 2`", f"{one.seconds / two.seconds:.2f}×", "1.7× or more"),
    ]


def mix(scratch: Path, minutes: float = 70) -> list[Row]:
    files = [write_music(scratch / f"{n}.flac", 60 * n) for n in (minutes / 10, minutes)]
    short, long = quickest([[*STEM_TEMPO, file] for file in files], repeats=1)
    name = f"{minutes:g} minutes of FLAC"
    return [
        Row(f"{name}: tempo", long.out[0].split()[0], f"{_demo.BPM:g}"),
        Row(f"{name}: memory", f"{long.megabytes:.0f} MB", "at most 300 MB"),
        Row(f"{name}: time, over a tenth of it", ratio(long, short), "at most 12×"),
    ]


def limits(scratch: Path) -> list[Row]:
    wav, flac = (
        write_music(scratch / f"honest.{kind}", 10).read_bytes() for kind in ("wav", "flac")
    )
    cases = {
        "A WAV that claims 1.9 GB": wav[:40] + (1_900_000_000).to_bytes(4, "little") + wav[44:],
        "A WAV that claims 1 kB": wav[:40] + (1000).to_bytes(4, "little") + wav[44:],
        "A WAV at 1 Hz": wav[:24] + (1).to_bytes(4, "little") + wav[28:],
        "A WAV with 500 channels": wav[:22] + (500).to_bytes(2, "little") + wav[24:],
        "A FLAC that claims 17 days": flac[:21] + bytes([flac[21] | 0x0F]) + flac[22:],
    }
    rows = []
    for name, data in cases.items():
        (path := scratch / "dishonest").write_bytes(data)
        cost = run([*STEM_TEMPO, path, "--format", "json"])
        row = json.loads(cost.out[0])
        outcome = (
            "refused" if "error" in row else f"{row['bpm']:.2f} BPM over {row['duration']:g} s"
        )
        measured = f"{outcome}, in {cost.seconds:.2f} s and {cost.megabytes:.0f} MB"
        rows.append(Row(name, measured, f"refused, or {_demo.BPM:g} BPM over 10 s"))
    return rows


def many(scratch: Path, count: int = 5000) -> list[Row]:
    song = write_music(scratch / "song.wav", 8, channels=1)
    (bad := scratch / "bad.wav").write_bytes(b"not audio")
    names = [scratch / "many" / str(10 * n // count) / f"{n:05}.wav" for n in range(count)]
    for number, name in enumerate(names):
        name.parent.mkdir(parents=True, exist_ok=True)
        os.link(bad if number % 50 == 49 else song, name)

    results = scratch / "many.jsonl"
    command = [*STEM_TEMPO, scratch / "many", "--output", results]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as first:
        done = 0
        while first.poll() is None and done < count / 2:
            time.sleep(0.2)
            done = results.read_bytes().count(b"\n") if results.exists() else 0
        first.kill()
    resumed = run(command)
    tenth = run([*STEM_TEMPO, names[0].parent, "--output", scratch / "tenth.jsonl"])

    seen = Counter(json.loads(line)["file"] for line in results.read_text().splitlines())
    once = sum(seen[str(name)] == 1 for name in names)
    memory = f"{resumed.megabytes:.0f} MB; {tenth.megabytes:.0f} MB for a tenth"
    return [
        Row(f"{count:,} files, killed after {done:,}: with one row", f"{once:,}", f"{count:,}"),
        Row(f"{count:,} files: memory", memory, "flat"),
    ]


def similar(scratch: Path, count: int = 50_000) -> list[Row]:
    """Every file is a link to one song of three minutes, and every row is a copy of that song's."""
    song, results = write_music(scratch / "song.flac", 180), scratch / "similar.jsonl"
    run([*STEM_TEMPO, "rhythm", song, "--results", results])
    row, folder = results.read_text(), scratch / "music"
    names = [folder / str(n // 10) / f"{n:05}.flac" for n in range(count)]
    with results.open("w") as file:
        for name in names:
            name.parent.mkdir(parents=True, exist_ok=True)
            os.link(song, name)
            file.write(row.replace(str(song.resolve()), str(name.resolve())))
    search, stored = [*STEM_TEMPO, "similar"], ["--results", results]
    searches = {
        "with their folder": [*search, names[0], folder, *stored],
        "with no folder": [*search, names[0], *stored],
        "for a new song, with their folder": [*search, song, folder, *stored],
    }
    first = run([*search, names[0], *stored])
    numpy, *costs = quickest([[sys.executable, "-c", "import numpy"], *searches.values()], 3)
    return [
        Row(f"Indexing {count:,} stored rhythms, over `import numpy`", ratio(first, numpy), ""),
        *(
            Row(f"Searching them {how}", ratio(cost, numpy), "under 2 s")
            for how, cost in zip(searches, costs, strict=True)
        ),
    ]


def live(scratch: Path, minutes: float = 120) -> list[Row]:
    part = write_music(scratch / "live.wav", 60 * minutes / 10, channels=1)
    repeat = 'n=$1; f=$2; shift 2; for i in $(seq "$n"); do cat "$f"; done | "$@"'
    short, long = (
        run(["/bin/sh", "-c", repeat, "sh", n, part, *STEM_TEMPO, "live"]) for n in ("1", "10")
    )
    memory = f"{long.megabytes:.0f} MB; {short.megabytes:.0f} MB for a tenth"
    return [Row(f"`live` for {len(long.out) / 60:.0f} minutes: memory", memory, "flat")]


SYNTHESISED: dict[str, Callable[[Path], list[Row]]] = {
    function.__name__: function for function in (startup, mix, limits, many, similar, live)
}
NAMES = ("songs", *SYNTHESISED)


def write_songs(folder: Path) -> Path:
    song = write_music(folder / "0.mp3", 120).read_bytes()
    for number in range(1, 12):
        (folder / f"{number}.mp3").write_bytes(song)
    return folder


def measure(name: str, songs_folder: Path | None) -> list[Row]:
    """The rows of one of `NAMES`."""
    with tempfile.TemporaryDirectory() as scratch:
        if name == "songs":
            return songs(songs_folder or write_songs(Path(scratch)))
        return SYNTHESISED[name](Path(scratch))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "songs", type=Path, nargs="?", help="twelve songs; or else they are synthesised"
    )
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES)
    args = parser.parse_args()
    print("| What | Measured | Target |\n|---|---|---|")
    for name in args.only:
        for row in measure(name, args.songs):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
