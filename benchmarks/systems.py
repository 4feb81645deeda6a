"""The estimators that the accuracy benchmarks run, and a cache of their results.

A system takes mono audio at 44.1 kHz and gives a row of a results file: "bpm", and perhaps "beats"
and "downbeats". The cache holds one such file for each data set and system.
"""

import argparse
import csv
import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

import stem_native
from stem_native._audio import open_audio
from stem_native.evaluation import Evaluation, evaluate
from stem_native.evaluation._report import format_score, mark
from stem_native.methods._dsp.mono import mono_blocks

Samples = NDArray[np.float32]
Row = dict[str, Any]
System = Callable[[Samples], Row]

RATE = 44100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, help="the folder that holds gtzan, spcup and songs")
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path("build/results"),
        help="where to keep SET-SYSTEM.jsonl; delete a file to run that system again",
    )
    parser.add_argument("--time", action="store_true", help="also measure time, which is not kept")


def labelled_files(folder: Path) -> list[Path]:
    return [folder / row["file"] for row in _labels(folder)]


def untuned_files(folder: Path) -> list[Path]:
    """Without every fourth clip of gtzan, on which the four related methods were developed."""
    files = labelled_files(folder)
    return [file for index, file in enumerate(files) if folder.name != "gtzan" or index % 4]


def write_labels(files: Sequence[Path], path: Path) -> Path:
    """Write a table with the "bpm" labels of only these files of a data set."""
    bpm = {row["file"]: row["bpm"] for row in _labels(files[0].parent)}
    with path.open("w", newline="") as table:
        csv.writer(table).writerows([("file", "bpm"), *((f.name, bpm[f.name]) for f in files)])
    return path


def ours(**options: Any) -> System:
    return lambda samples: stem_native.analyze(samples, RATE, **options).to_dict()


def librosa_beat_track(samples: Samples) -> Row:
    import librosa

    halved = librosa.resample(samples, orig_sr=RATE, target_sr=22050)  # its defaults assume this
    bpm, beats = librosa.beat.beat_track(y=halved, sr=22050, units="time")
    return {"bpm": np.asarray(bpm).item(), "beats": beats.tolist()}


def essentia_percival(samples: Samples) -> Row:
    return {"bpm": float(essentia_standard().PercivalBpmEstimator()(samples))}


def essentia_multifeature(samples: Samples) -> Row:
    extractor = essentia_standard().RhythmExtractor2013(method="multifeature")
    bpm, beats, *_ = extractor(samples)
    return {"bpm": float(bpm), "beats": beats.tolist()}


PEERS: dict[str, System] = {
    "librosa": librosa_beat_track,
    "essentia-percival": essentia_percival,
    "essentia-multifeature": essentia_multifeature,
}


def cached_results(
    files: Sequence[Path], systems: Mapping[str, System], cache: Path
) -> dict[str, Path]:
    """Each system's results file for one data set. Only what it lacks is run, on one decoding."""
    cache.mkdir(parents=True, exist_ok=True)
    stores = {name: cache / f"{files[0].parent.name}-{name}.jsonl" for name in systems}
    done = {name: _files_in(store) for name, store in stores.items()}
    for file in files:
        if missing := [name for name in systems if file.name not in done[name]]:
            samples = _decode(file)
            for name in missing:
                row = {"file": file.name, **systems[name](samples)}
                with stores[name].open("a", encoding="utf-8") as store:
                    print(json.dumps(row), file=store)
    return stores


def score_on(files: Sequence[Path], systems: Mapping[str, System], cache: Path) -> Evaluation:
    """The systems' scores on only these files of a data set, by their "bpm" labels."""
    results = cached_results(files, systems, cache)
    with TemporaryDirectory() as scratch:
        labels = write_labels(files, Path(scratch, "labels.csv"))
        return evaluate(files[0].parent, results=results, labels=labels)


def milliseconds(files: Iterable[Path], systems: Mapping[str, System]) -> dict[str, float]:
    """Each system's median CPU time for 30 s of decoded audio. They take turns on each file."""
    times: dict[str, list[float]] = {name: [] for name in systems}
    for file in files:
        samples = _decode(file)
        for name, system in systems.items():
            if not times[name]:
                system(samples)  # imports and just-in-time compilation
            start = time.process_time()
            system(samples)
            times[name].append((time.process_time() - start) * 30 * RATE / len(samples))
    return {name: 1000 * float(np.median(seconds)) for name, seconds in times.items()}


def cells(found: Evaluation, system: str, measures: Iterable[str]) -> list[str]:
    """Scores, each with a sign if it differs significantly from the first system's."""
    scores = found.scores[system]
    return [format_score(name, scores.get(name)) + mark(found, system, name) for name in measures]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table in Markdown."""
    print(f"\n## {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def _labels(folder: Path) -> list[dict[str, str]]:
    with (folder / "labels.csv").open(newline="") as table:
        return list(csv.DictReader(table))


def essentia_standard() -> Any:
    import essentia

    essentia.log.infoActive = False
    import essentia.standard

    return essentia.standard


def _decode(file: Path) -> Samples:
    """Every method starts with this same downmix and resampler, so their results do not change."""
    with open_audio(file) as audio:
        return np.concatenate(list(mono_blocks(audio)))


def _files_in(store: Path) -> set[str]:
    lines = store.read_text(encoding="utf-8").splitlines() if store.exists() else []
    return {Path(json.loads(line)["file"]).name for line in lines}
