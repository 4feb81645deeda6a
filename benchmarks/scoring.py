"""Scoring systems on annotated recordings with the package's own measures, and printing tables."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from stem_native.evaluation import Evaluation
from stem_native.evaluation._labels.annotation import Annotation
from stem_native.evaluation._measures import measure
from stem_native.evaluation._report import format_score, mark
from training.sets import Recording

from .systems import Row, System, results

UNSCORED_SECONDS = 5  # the beat measures skip these
SLACK = 0.07  # the F-measure's window, by which a beat may lie outside the annotated span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, help="the folder that holds the annotated sets")
    parser.add_argument(
        "--cache", type=Path, default=Path("build/results"), help="for results and rendered MIDI"
    )


def score(
    recordings: Sequence[Recording], systems: Mapping[str, System], cache: Path
) -> Evaluation:
    """The scores of `evaluate`, and "no_tempo". Only exact labels count towards "exact"."""
    files = [recording.file for recording in recordings]
    rows = {name: results(files, name, system, cache) for name, system in systems.items()}
    return Evaluation(
        files=tuple(file.name for file in files),
        labels=np.array([recording.bpm for recording in recordings], float),
        estimates={name: np.array([r["bpm"] for r in rows[name]], float) for name in rows},
        per_file={name: _measures(recordings, rows[name]) for name in rows},
        problems=(),
    )


def _measures(recordings: Sequence[Recording], rows: Sequence[Row]) -> dict[str, np.ndarray]:
    found = {}
    if all(recording.bpm for recording in recordings):
        labels = [_annotation(r, r.bpm, r.beats, r.beats[r.places == 1]) for r in recordings]
        estimates = [
            _annotation(recording, row["bpm"], row.get("beats", ()), row.get("downbeats", ()))
            for recording, row in zip(recordings, rows, strict=True)
        ]
        found = measure(labels, estimates)
        exact = found.pop("exact")
        if any(known := [recording.exact for recording in recordings]):
            found["exact"] = np.where(known, exact, np.nan)
    return found | {"no_tempo": np.array([not row["bpm"] for row in rows], float)}


def _annotation(recording: Recording, bpm: float | None, *events: Iterable[float]) -> Annotation:
    """Only where the beats are known. A loop has no lead-in, so all of it is scored."""
    start, end = recording.span
    shift = UNSCORED_SECONDS if recording.is_loop else 0
    beats, downbeats = (
        tuple(time + shift for time in times if start - SLACK <= time <= end + SLACK)
        for times in events
    )
    return Annotation(bpm=bpm, beats=beats, downbeats=downbeats)


def cells(found: Evaluation, system: str, measures: Iterable[str]) -> list[str]:
    """Scores, each with a sign if it differs significantly from the first system's."""
    scores = found.scores[system]
    return [
        format_score(name, scores[name]) + mark(found, system, name) if name in scores else ""
        for name in measures
    ]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table in Markdown."""
    print(f"\n## {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
