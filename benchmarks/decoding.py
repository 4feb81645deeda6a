"""Time `analyze` of a compressed file, over a bare PyAV decode of the same file.

    python -m benchmarks.decoding [--repeats N] [--method NAME] [--cpu] [SONG]

SONG (of a folder, the first), or else the demo piece, is brought to 108 s and saved in stereo as
MP3, M4A and FLAC. The two take turns, and each figure is a ratio of the least times. The row for
two cores needs both to be idle.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from scipy.signal import resample_poly

import stem_native
from stem_native import _demo
from stem_native._audio import Samples, open_audio
from stem_native._library import find_audio
from stem_native._library.many import cores

from .cores import on_cores
from .scoring import print_table

RATE = 44100
SECONDS = 108
CODECS = {"mp3": "libmp3lame", "m4a": "aac", "flac": "flac"}
BIT_RATE = 192_000


def music(song: Path | None) -> Samples:
    path = next(iter(find_audio([song]))) if song else None
    samples, rate = stem_native.load(path) if path else (_demo.piece(), _demo.SAMPLE_RATE)
    samples = resample_poly(np.atleast_2d(samples), RATE, rate, axis=1)
    channels = samples[:2] if len(samples) > 1 else [samples[0], np.roll(samples[0], 100)]
    return np.array([np.resize(channel, SECONDS * RATE) for channel in channels])


def save(samples: Samples, path: Path, codec: str) -> None:
    packed = (samples.T.clip(-1, 1) * 32767).astype(np.int16).reshape(1, -1)
    frame = av.AudioFrame.from_ndarray(packed, "s16", "stereo")
    frame.sample_rate, frame.pts = RATE, 0
    with av.open(str(path), "w") as file:
        options = {"aac_coder": "fast"} if codec == "aac" else {}
        stream = file.add_stream(codec, rate=RATE, layout="stereo", options=options)
        stream.bit_rate = BIT_RATE
        file.mux([*stream.encode(frame), *stream.encode(None)])


def decode_bare(path: Path) -> None:
    with av.open(str(path)) as container:
        for _ in container.decode(audio=0):
            pass


def decode_to_blocks(path: Path) -> None:
    with open_audio(path) as audio:
        for _ in audio.blocks:
            pass


def over_bare(
    job: Callable[[Path], object], path: Path, repeats: int, clock: Callable[[], float]
) -> float:
    times: dict[Callable[[Path], object], list[float]] = {job: [], decode_bare: []}
    for _ in range(repeats):
        for contestant, taken in times.items():
            start = clock()
            contestant(path)
            taken.append(clock() - start)
    return min(times[job]) / min(times[decode_bare])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("song", nargs="?", metavar="SONG", type=Path)
    parser.add_argument("--repeats", type=int, default=15)
    parser.add_argument("--method", default="tracker")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, as on a busy machine")
    args = parser.parse_args()

    def analyze(path: Path) -> object:
        return stem_native.analyze(path, method=args.method)

    races = [("`analyze` on one core", analyze, 1)]
    if cores() > 1 and not args.cpu:
        races.append(("`analyze` with a second core free", analyze, 2))
    races.append(("Only decoding to checked float32 blocks, on one core", decode_to_blocks, 1))

    clock = time.process_time if args.cpu else time.perf_counter
    samples, rows = music(args.song), []
    with TemporaryDirectory() as scratch:
        paths = [Path(scratch, f"song.{extension}") for extension in CODECS]
        for path, codec in zip(paths, CODECS.values(), strict=True):
            save(samples, path, codec)
        for name, job, count in races:
            with on_cores(count):
                rows.append(
                    [name, *(f"{over_bare(job, p, args.repeats, clock):.2f}" for p in paths)]
                )
    print_table("Time over a bare PyAV decode", ["", *map(str.upper, CODECS)], rows)


if __name__ == "__main__":
    main()
