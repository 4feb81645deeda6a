"""Label music with the tracker itself: `python -m training.self_labels MUSIC OUT`.

Each recording is tracked at several speeds, which are also several pitches. Mistakes seldom survive
that, so the longest stretch on which the runs agree is kept. The result is model-labelled.

`MUSIC` has a folder for each game or album. A second run goes on from where the first stopped.
"""

import argparse
import csv
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import stem_native
from stem_native._audio import open_audio

SUFFIXES = (".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav")
SPEEDS = (1, 5 / 6, 6 / 5)  # simple ratios resample quickly
LONGEST, SHORTEST = 120, 20  # seconds that are heard, and that are worth keeping
TOLERANCE = 0.05  # seconds between the earliest and the latest run
WORTH_OF_BARS = 0.6  # a stretch may be cut to this share, if the runs then agree on its bars too

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Beats(NamedTuple):
    times: Floats
    places: Integers  # in the bar, from 1; 0 where they are not known


def track(samples: NDArray[np.float32], rate: int, speed: float) -> Beats:
    """What the tracker finds at another speed, in the recording's own time."""
    found = stem_native.analyze(samples, sample_rate=round(rate * speed), method="tracker")
    index = np.arange(len(found.beats))
    is_downbeat = np.isin(found.beats, found.downbeats)
    latest = np.maximum.accumulate(np.where(is_downbeat, index, -1))
    places = np.where(latest < 0, 0, index - latest + 1)
    return Beats(found.beats * round(rate * speed) / rate, places)


def agreed(runs: list[Beats]) -> Beats | None:
    """The longest stretch in which every run has the same beats, with none between them."""
    if min(len(run.times) for run in runs) < 2:
        return None
    nearest = np.array([np.abs(run.times - runs[0].times[:, None]).argmin(axis=1) for run in runs])
    times = np.array([run.times[index] for run, index in zip(runs, nearest, strict=True)])
    places = np.array([run.places[index] for run, index in zip(runs, nearest, strict=True)])
    is_close, mean = np.ptp(times, axis=0) <= TOLERANCE, times.mean(axis=0)
    goes_on = is_close[:-1] & is_close[1:] & (np.diff(nearest) == 1).all(axis=0)
    same_place = (np.ptp(places, axis=0) == 0) & (places[0] > 0)
    kept = _longest(mean, goes_on)
    barred = _longest(mean, goes_on & same_place[:-1] & same_place[1:])
    if np.ptp(mean[barred]) >= max(SHORTEST, WORTH_OF_BARS * np.ptp(mean[kept])):
        return Beats(mean[barred], places[0, barred])
    return Beats(mean[kept], 0 * kept) if np.ptp(mean[kept]) >= SHORTEST else None


def _longest(times: Floats, goes_on: NDArray[np.bool_]) -> Integers:
    stretches = np.split(np.arange(len(times)), np.flatnonzero(~goes_on) + 1)
    return max(stretches, key=lambda stretch: np.ptp(times[stretch]))


def label(file: Path) -> tuple[float, Beats | None]:
    """The seconds that were heard, and the beats that are worth keeping."""
    try:
        with open_audio(file, duration=LONGEST) as audio:
            mono, rate = audio.read_all().mean(axis=0), audio.sample_rate
    except stem_native.StemError:
        return 0, None
    if len(mono) < SHORTEST * rate:
        return 0, None
    return len(mono) / rate, agreed([track(mono, rate, speed) for speed in SPEEDS])


def _keep(file: Path, link: Path, group: str, beats: Beats) -> None:
    link.unlink(missing_ok=True)
    link.symlink_to(file.resolve())
    has_bars = beats.places.any()
    rows, formats = (np.transpose(beats), "%.3f %d") if has_bars else (beats.times, "%.3f")
    np.savetxt(link.with_suffix(".beats"), rows, formats)
    period = np.median(np.diff(beats.times))
    start, end = max(beats.times[0] - period / 4, 0), beats.times[-1] + period / 4
    row = {"file": link.name, "bpm": f"{60 / period:.2f}", "group": group}
    _append(link.with_name("labels.csv"), row | {"start": f"{start:.3f}", "end": f"{end:.3f}"})


def _append(table: Path, row: dict[str, str]) -> None:
    with table.open("a", encoding="utf-8", newline="") as text:
        writer = csv.DictWriter(text, row, lineterminator="\n")
        if not text.tell():
            writer.writeheader()
        writer.writerow(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("music", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    heard = options.out / "heard.csv"  # every recording, kept or not
    lines = heard.read_text("utf-8").splitlines() if heard.exists() else []
    done = {row["source"] for row in csv.DictReader(lines)}
    for file in sorted(options.music.glob("*/**/*")):
        source = file.relative_to(options.music)
        if file.suffix.lower() not in SUFFIXES or source.as_posix() in done:
            continue
        group = source.parts[0]
        name = f"{group}_{zlib.crc32(source.as_posix().encode()):08x}{file.suffix.lower()}"
        seconds, beats = label(file)
        if beats:
            _keep(file, options.out / name, group, beats)
        kept = np.ptp(beats.times) if beats else 0
        row = {"source": source.as_posix(), "file": name}
        _append(heard, row | {"seconds": f"{seconds:.1f}", "kept": f"{kept:.1f}"})


if __name__ == "__main__":
    main()
