"""Draw a recording's waveform with its beats and bars, its tempogram, tempo curve and candidates.

With --method stem, the picture also shows that paper's stages.

examples:
  stem-tempo plot song.mp3
  stem-tempo plot song.mp3 --method stem --start 1:00 --duration 30 --output chorus.svg
"""

import argparse
from pathlib import Path

from .._errors import import_extra
from . import inputs, options
from .messages import UsageError, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] FILE"
    inputs.add_recording_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a PNG, SVG or PDF file (default: song.tempo.png for song.mp3, in this folder)",
    )
    options.add_analysis_flags(parser)


def run(args: argparse.Namespace) -> int:
    chosen = options.analysis_options(args)
    import_extra("matplotlib", "plot")
    from .. import _plot

    if args.output is not None and Path(args.output).suffix.lower() not in _plot.EXTENSIONS:
        raise UsageError(f"--output must end in one of {', '.join(_plot.EXTENSIONS)}")
    inputs.check_not_the_input(args.output, args.path)

    with inputs.one_recording(args, chosen) as recording:
        found = recording.analyze()
        with recording.open() as audio:
            measured = _plot.measure(audio, found, chosen.get("settings"))
    inputs.report_warnings(recording.name, found)

    name = Path("stdin" if recording.name == "-" else recording.name)
    # Not plain "song.png", which may well be the cover.
    output = args.output or f"{name.stem}.tempo.png"
    _plot.save(_plot.draw(name.name, found, measured), output)
    print(printable(output))
    return 0
