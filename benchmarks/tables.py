"""Remake Tables I to IV of Percival and Tzanetakis (2014), and try a retrained octave decoder.

python -m benchmarks.tables DATA [--cache FOLDER] [--time] [--only TABLE...]
"""

import argparse
import csv
import json
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from stem_native import StemSettings
from stem_native.evaluation import Evaluation, evaluate, train_decoder

from . import scoring
from .scoring import cells, print_table
from .systems import Estimator, milliseconds, ours, results

LABEL_SETS = (("gtzan", "bpm_paper"), ("gtzan", "bpm"), ("spcup", "bpm"), ("songs", "bpm"))
BEATS = ("amlt", "beat_f", "information_gain")
PAPERS = ("alonso", "peeters", "beat-histogram", "committee")

# Table IV's rows. Each changes one setting of stem-base.
ALTERATIONS: dict[str, dict[str, Any]] = {
    **{f"fft-{size}": {"fft_size": size} for size in (256, 512, 2048)},
    "no-low-pass": {"low_pass": False},
    **{f"c-{c}": {"compression": c} for c in (2.0, 0.4, 0.6)},
    "no-harmonics": {"harmonics": ()},
    "harmonics-2": {"harmonics": (2,)},
    "harmonics-2-3-4": {"harmonics": (2, 3, 4)},
    "no-pulse-trains": {"pulse_trains": False},
    "no-gaussian": {"gaussian_width": 0},
    **{f"sigma-{width}": {"gaussian_width": width} for width in (5, 15)},
}


def table_1(args: argparse.Namespace) -> None:
    with TemporaryDirectory() as scratch:
        training = train_decoder(args.data / "gtzan", Path(scratch, "d.json"), column="bpm_paper")
    print(f"\n## Table I: training svm3 on gtzan, bpm_paper\n\n{training}")


def table_2(args: argparse.Namespace) -> None:
    rules = {
        f"stem-{rule}": ours(settings=StemSettings(octave_rule=rule)) for rule in ("heur", "base")
    }
    chosen = {"stem": ours(method="stem"), **rules}
    measures = ("acc1", "acc2")
    rows = []
    for name, column in LABEL_SETS:
        found = _score(args, name, column, chosen)
        scores = [cells(found, system, [measure])[0] for measure in measures for system in chosen]
        rows.append([f"{name}, {column}", len(found.files), *scores])
    header = ["labels", "files", *(f"{m} {system}" for m in measures for system in chosen)]
    print_table("Table II: tempo", header, rows)


def table_3(args: argparse.Namespace) -> None:
    rows = [
        [name, *cells(_score(args, name, "bpm", {"stem": ours(method="stem")}), "stem", BEATS)]
        for name in ("gtzan", "spcup", "songs")
    ]
    print_table("Table III: the beats of stem", ["set", *BEATS], rows)


def table_4(args: argparse.Namespace) -> None:
    measures = ("acc1", "acc2", "oracle_1_2", "oracle_half_1_2")
    chosen = {
        f"stem-base-{name}".rstrip("-"): ours(settings=StemSettings(octave_rule="base", **change))
        for name, change in {"": {}, **ALTERATIONS}.items()
    }
    found = _score(args, "gtzan", "bpm_paper", chosen)
    header = ["variant", *measures]
    rows = [[name, *cells(found, name, measures)] for name in chosen]
    if args.time:
        times = milliseconds(labelled_files(args.data / "gtzan")[::20], chosen)
        header.append("relative time")
        rows = [[*row, f"{times[row[0]] / times['stem-base']:.2f}"] for row in rows]
    print_table("Table IV: altering stem-base on gtzan, bpm_paper", header, rows)


def papers(args: argparse.Namespace) -> None:
    """Without every fourth clip of gtzan, on which these four methods were developed."""
    chosen = {method: ours(method=method) for method in PAPERS}
    files = [file for index, file in enumerate(labelled_files(args.data / "gtzan")) if index % 4]
    found = _score(args, "gtzan", "bpm", chosen, files)
    measures = ("acc1", "acc2", "alonso", *BEATS)
    rows = [[method, *cells(found, method, measures)] for method in chosen]
    print_table(f"The related papers on {len(files)} clips of gtzan, bpm", ["", *measures], rows)


def retraining(args: argparse.Namespace) -> None:
    """A run of ten clips tends to share an artist: train on the even runs, and test on the odd."""
    folder = args.data / "gtzan"
    files = labelled_files(folder)
    even = [file for file in files if int(file.name.split(".")[1]) // 10 % 2 == 0]
    odd = [file for file in files if file not in even]
    with TemporaryDirectory() as scratch:
        decoder, labels = Path(scratch, "decoder.json"), Path(scratch, "labels.csv")
        training = train_decoder(folder, decoder, labels=write_labels(even, labels))
        found = evaluate(
            folder,
            methods={"retrained": StemSettings(decoder=decoder), "stem": "stem"},
            labels=write_labels(odd, labels),
        )
    print(f"\n## Retraining on {len(even)} clips of gtzan, bpm\n\n{training}")
    print(f"\nOn the other {len(odd)}:\n\n{found}")
    print(f"acc1: p = {found.p_value('retrained', 'stem'):.2g}")


TABLES = {
    "1": table_1,
    "2": table_2,
    "3": table_3,
    "4": table_4,
    "papers": papers,
    "retraining": retraining,
}


def labelled_files(folder: Path) -> list[Path]:
    return [folder / row["file"] for row in _labels(folder)]


def write_labels(files: Sequence[Path], path: Path, column: str = "bpm") -> Path:
    """Write a table with the labels of only these files of a data set."""
    bpm = {row["file"]: row[column] for row in _labels(files[0].parent)}
    with path.open("w", newline="") as table:
        csv.writer(table).writerows([("file", "bpm"), *((f.name, bpm[f.name]) for f in files)])
    return path


def _labels(folder: Path) -> list[dict[str, str]]:
    with (folder / "labels.csv").open(newline="") as table:
        return list(csv.DictReader(table))


def _score(
    args: argparse.Namespace,
    name: str,
    column: str,
    chosen: dict[str, Estimator],
    files: Sequence[Path] = (),
) -> Evaluation:
    """Through `evaluate`, as a user would: on all of a set, or on `files`."""
    files = files or labelled_files(args.data / name)
    with TemporaryDirectory() as scratch:
        paths = {system: Path(scratch, f"{system}.json") for system in chosen}
        for system, path in paths.items():
            rows = zip(files, results(files, system, chosen[system], args.cache), strict=True)
            path.write_text(json.dumps([{"file": file.name, **row} for file, row in rows]))
        labels = write_labels(files, Path(scratch, "labels.csv"), column)
        return evaluate(args.data / name, results=paths, labels=labels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    scoring.add_arguments(parser)
    parser.add_argument("--time", action="store_true", help="also measure time, for Table IV")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    args = parser.parse_args()
    for name in args.only:
        TABLES[name](args)


if __name__ == "__main__":
    main()
