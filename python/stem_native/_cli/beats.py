"""Export a recording's beats and bars, or mix clicks into it to judge them by ear.

formats:
  text              the time of each beat in seconds, one a line
  downbeats         the same for the beats that start a bar
  positions         each beat's time and its place in the bar (.beats)
  audacity          labels, for File > Import > Labels
  sonic-visualiser  a layer, for File > Import Annotation Layer (.svl)
  jams              beat and tempo annotations (.jams)
  midi              a tempo map, with a note on each beat (.mid)

examples:
  stem-tempo beats song.mp3
  stem-tempo beats song.mp3 --output song.mid
  stem-tempo beats song.mp3 --click check.wav
"""

import argparse
import sys
from pathlib import Path

from .._export import FORMAT_OF_EXTENSION, FORMATS, Export
from .._writing.replace import replacing
from . import inputs, options
from .messages import UsageError, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] FILE"
    inputs.add_recording_arguments(parser)
    parser.add_argument(
        "-f",
        "--format",
        choices=FORMATS,
        metavar="FORMAT",
        help="one of those above (default: by the extension of --output, or text)",
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write to OUT instead of printing")
    parser.add_argument("--click", metavar="OUT.wav", help="write the music with clicks mixed in")
    options.add_analysis_flags(parser)


def run(args: argparse.Namespace) -> int:
    output = None if args.output == "-" else args.output
    format = args.format or FORMAT_OF_EXTENSION.get(Path(output or "").suffix.lower(), "text")
    if format == "midi" and not output and sys.stdout.isatty():
        raise UsageError("MIDI is not text; name a file for it with --output")
    if args.click is not None and Path(args.click).suffix.lower() != ".wav":
        raise UsageError(f"--click writes a WAV file, so {args.click} should end in .wav")
    for path in (output, args.click):
        inputs.check_not_the_input(path, args.path)

    with inputs.one_recording(args, options.analysis_options(args)) as recording:
        found = recording.analyze()
        with recording.open() as audio:
            export = Export(found, Path(recording.name).name, audio.sample_rate, audio.start)
            if args.click:
                from .._export.clicks import write_clicks

                write_clicks(audio, found, args.click)

    inputs.report_warnings(recording.name, found)
    if not len(found.beats):
        warn(f"{recording.name}: no beats: {found.reason or f'{found.method} does not find them'}")
    elif format in ("downbeats", "positions") and not len(found.downbeats):
        warn(f"{recording.name}: method {found.method} found no bars")

    if output:
        with replacing(output) as draft:
            draft.write_bytes(FORMATS[format](export))
    elif args.format or not args.click:
        sys.stdout.buffer.write(FORMATS[format](export))
    return 0
