"""Teach the tracker the beats and bars of your own kind of music.

It tunes the built-in model on labelled recordings, or on songs that you have mended or accepted.
One recording in four is held back, and it prints the scores on those before and after. It needs
the train extra, and takes two or three minutes. Twenty minutes of music are a good start.

examples:
  stem-tempo train-tracker ~/labelled -o mine.weights
  stem-tempo train-tracker ~/Music --results results.jsonl -o mine.weights
  stem-tempo ~/Music --weights mine.weights
"""

import argparse
from pathlib import Path

from .._errors import StemError
from .._library import find_audio
from .._library.digest import digest
from .._library.mends import Mends
from .._writing.replace import replacing
from ..evaluation._labels.annotation import Problem, of_analysis
from ..evaluation._labels.collection import read_collection
from ..evaluation._tracker_training import STEPS, Labelled, train_tracker
from ..methods.tracker import TrackerSettings
from ..methods.tracker._weights import MAGIC
from . import labelled, options
from .messages import UsageError, note, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    labelled.add_label_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the weights to write"
    )
    parser.add_argument(
        "--results",
        metavar="FILE",
        help="learn from the folder's songs that were mended or accepted with this results file",
    )
    parser.add_argument(
        "--weights", metavar="FILE", help="start from these weights (default: the built-in ones)"
    )
    parser.add_argument(
        "--steps",
        type=options.whole_number(1, 1_000_000),
        default=STEPS,
        metavar="N",
        help=f"steps of training for each of the two networks (default: {STEPS})",
    )


def run(args: argparse.Namespace) -> int:
    output = Path(args.output)
    _check_replaceable(output)
    problems: tuple[Problem, ...] = ()
    if args.results:
        music = _mended(args.folder, args.results)
    else:
        collection = read_collection(args.folder, args.labels, args.column)
        music = [Labelled(audio, clip.label) for audio, clip in collection.playable.items()]
        problems = collection.problems
    settings = TrackerSettings(weights=args.weights)
    try:
        with labelled.counting(2 * args.steps, "training") as advance:
            training = train_tracker(music, settings, args.steps, advance)
    except StemError:
        labelled.report_problems(problems)  # they may be why
        raise
    with replacing(args.output) as draft:
        draft.write_bytes(training.file)
    status = labelled.report_problems([*problems, *training.problems])
    print(training)
    if training.is_better:
        note(f"wrote {output}; use it with --weights {output}")
    else:
        warn(f"wrote {output}, but it does no better than before; more music may help")
    return status


def _mended(folder: str, results: str) -> list[Labelled]:
    """Songs are known by their audio, so those that have been moved or tagged are found too."""
    mends = Mends(results)
    grids = ((Path(file), mends.get(digest(file))) for file in find_audio([folder]))
    return [Labelled(file, of_analysis(mend.grid)) for file, mend in grids if mend]


def _check_replaceable(output: Path) -> None:
    """A slip of the hand must not overwrite the labels, nor a wrong folder waste the training."""
    if not output.parent.is_dir():
        raise UsageError(f"{output.parent}: no such folder")
    if output.exists():
        if output.is_file():
            with output.open("rb") as file:
                if file.read(len(MAGIC)) in (MAGIC, b""):
                    return
        raise UsageError(f"{output} is not a file of weights; choose another name to write to")
