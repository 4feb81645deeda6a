"""Remake Tables I to IV of Percival and Tzanetakis (2014), and try a retrained octave decoder.

python -m benchmarks.tables DATA [--cache FOLDER] [--time] [--only TABLE...]
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from stem_native import StemSettings
from stem_native.evaluation import Evaluation, evaluate, train_decoder

from . import systems
from .systems import System, cached_results, cells, labelled_files, ours, print_table, write_labels

LABEL_SETS = (("gtzan", "bpm_paper"), ("gtzan", "bpm"), ("spcup", "bpm"), ("songs", "bpm"))
OTHER_PAPERS = ("alonso", "peeters", "beat-histogram", "committee")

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
    rules = {f"stem-{rule}": _tempo_only(octave_rule=rule) for rule in ("heur", "base")}
    chosen = {"stem": ours(method="stem"), **rules, **{m: ours(method=m) for m in OTHER_PAPERS}}
    found = {key: _score(args, *key, chosen) for key in LABEL_SETS}
    for measure in ("acc1", "acc2"):
        rows = [
            [
                f"{name}, {column}",
                len(scored.files),
                *(cells(scored, s, [measure])[0] for s in chosen),
            ]
            for (name, column), scored in found.items()
        ]
        print_table(f"Table II: {measure}", ["labels", "files", *chosen], rows)


def table_3(args: argparse.Namespace) -> None:
    measures = ("amlt", "beat_f", "information_gain")
    chosen = {method: ours(method=method) for method in ("stem", *OTHER_PAPERS)}
    rows = []
    for name in ("gtzan", "spcup", "songs"):
        found = _score(args, name, "bpm", chosen)
        with_beats = [system for system in chosen if "beat_f" in found.scores[system]]
        rows += [[name, system, *cells(found, system, measures)] for system in with_beats]
    print_table("Table III: beats", ["set", "method", *measures], rows)


def table_4(args: argparse.Namespace) -> None:
    measures = ("acc1", "acc2", "oracle_1_2", "oracle_half_1_2")
    chosen = {
        f"stem-base-{name}".rstrip("-"): _tempo_only(octave_rule="base", **change)
        for name, change in {"": {}, **ALTERATIONS}.items()
    }
    found = _score(args, "gtzan", "bpm_paper", chosen)
    header = ["variant", *measures]
    rows = [[name, *cells(found, name, measures)] for name in chosen]
    if args.time:
        times = systems.milliseconds(labelled_files(args.data / "gtzan")[::20], chosen)
        header.append("ms for 30 s")
        rows = [[*row, f"{times[row[0]]:.1f}"] for row in rows]
    print_table("Table IV: altering stem-base on gtzan, bpm_paper", header, rows)


def retraining(args: argparse.Namespace) -> None:
    """Train on the even runs of ten clips and test on the odd ones, and then the other way."""
    folder = args.data / "gtzan"
    files = labelled_files(folder)
    shipped = cached_results(files, {"stem": ours(method="stem")}, args.cache)
    rows = []
    with TemporaryDirectory() as scratch:
        halves = {}
        for parity, name in enumerate(("even", "odd")):
            # A run of ten clips tends to share an artist, so it must stay on one side.
            half = [file for file in files if int(file.name.split(".")[1]) // 10 % 2 == parity]
            halves[name] = write_labels(half, Path(scratch, f"{name}.csv"))
        for seen, unseen in (("even", "odd"), ("odd", "even")):
            decoder = Path(scratch, "decoder.json")
            train_decoder(folder, decoder, labels=halves[seen])
            found = evaluate(
                folder,
                methods={"retrained": StemSettings(decoder=decoder)},
                results=shipped,
                labels=halves[unseen],
            )
            scores = [f"{found.scores[name]['acc1']:.1f}" for name in ("stem", "retrained")]
            p_value = found.p_value("stem", "retrained")
            rows.append([seen, unseen, len(found.files), *scores, f"{p_value:.2g}"])
    header = ["trained on", "tested on", "files", "shipped", "retrained", "p"]
    print_table("Retraining on gtzan, bpm: acc1", header, rows)


TABLES = {"1": table_1, "2": table_2, "3": table_3, "4": table_4, "retraining": retraining}


def _tempo_only(**settings: Any) -> System:
    system = ours(settings=StemSettings(**settings))
    return lambda samples: {"bpm": system(samples)["bpm"]}


def _score(
    args: argparse.Namespace, name: str, column: str, chosen: dict[str, System]
) -> Evaluation:
    results = cached_results(labelled_files(args.data / name), chosen, args.cache)
    return evaluate(args.data / name, results=results, column=column)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    systems.add_arguments(parser)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    args = parser.parse_args()
    for name in args.only:
        TABLES[name](args)


if __name__ == "__main__":
    main()
