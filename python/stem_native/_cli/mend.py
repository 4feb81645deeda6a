"""Correct a song's grid with a fact or two, or accept it as it is, and store the result.

The tracker finds the best grid that agrees with all the facts that you have given for the song.
Every command with the same --results then uses that grid. With no facts, this shows what is stored.
To mend by ear and eye, see 'stem-tempo review'.

examples:
  stem-tempo mend song.mp3 --results results.jsonl --downbeat 1:02.4
  stem-tempo mend song.mp3 --results results.jsonl --double --beats-per-bar 3
  stem-tempo mend song.mp3 --results results.jsonl --accept
  stem-tempo mend song.mp3 --results results.jsonl --from labels.txt
"""

import argparse
from dataclasses import replace

import numpy as np

from .._corrections import Corrections
from .._errors import StemError
from .._export import FORMATS
from .._library import rows
from .._library.mends import Mend
from .._mending import Song, open_song
from .._mending.edited import read_edited
from . import library, options
from .messages import UsageError, count, warn
from .outcomes import Outcomes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] SONG --results FILE"
    parser.add_argument("song", metavar="SONG", help="an audio file")
    library.add_mends_flag(parser)

    facts = parser.add_argument_group("facts")
    tempo = facts.add_mutually_exclusive_group()
    tempo.add_argument("--bpm", type=float, help="the tempo as you tap it, to within 4 %%")
    tempo.add_argument("--half", action="store_true", help="the tempo is half of the grid's")
    tempo.add_argument("--double", action="store_true", help="the tempo is twice the grid's")
    facts.add_argument("--exact", action="store_true", help="--bpm is the exact tempo")
    facts.add_argument(
        "--beats-per-bar", type=options.whole_number(2, 16), metavar="N", help="the beats in a bar"
    )
    for flag, what in (("--beat", "a beat"), ("--downbeat", "the first beat of a bar")):
        facts.add_argument(
            flag,
            type=options.seconds,
            action="append",
            metavar="TIME",
            help=f"{what} is within 70 ms of this time, such as 62.4 or 1:02.4; may be repeated",
        )
    facts.add_argument(
        "--from",
        dest="edited",
        metavar="FILE",
        help="take the beats from a file that 'stem-tempo beats' wrote and you have edited",
    )
    facts.add_argument(
        "-f",
        "--format",
        choices=FORMATS,
        metavar="FORMAT",
        help="the format of --from, as 'stem-tempo beats' names it (default: by its contents)",
    )

    steps = parser.add_argument_group("other steps")
    steps.add_argument("--accept", action="store_true", help="the grid is right as it is")
    steps.add_argument("--reset", action="store_true", help="forget the facts given so far")
    steps.add_argument("--undo", action="store_true", help="take back the song's last step")
    options.add_tracker_flags(parser)


def run(args: argparse.Namespace) -> int:
    library.check_results_name(args)
    facts = _facts(args)
    is_corrected = bool(facts or args.half or args.double)
    if args.undo and (is_corrected or args.edited or args.accept or args.reset):
        raise UsageError("--undo takes back the last step, so it cannot go with a new one")
    if args.edited is not None and is_corrected:
        raise UsageError("--from gives the whole grid, so it cannot go with other facts")
    if args.format and args.edited is None:
        raise UsageError("--format is the format of --from")

    song = open_song(args.song, args.results, options.analysis_job(args))
    if not args.reset and song.ignores_options:
        warn(f"{args.song}: it keeps the analysis flags that it was mended with; see --reset")
    if args.undo:
        song.undo()
    elif is_corrected or args.edited is not None or args.accept:
        song.keep(_mended(song, facts, args))
    elif args.reset:
        song.reset()
    _show(song)
    return 0


def _facts(args: argparse.Namespace) -> Corrections:
    if args.exact and args.bpm is None:
        raise UsageError("--exact says that --bpm is the exact tempo, so it needs --bpm")
    try:
        return Corrections(
            bpm=args.bpm,
            exact=args.exact,
            beats_per_bar=args.beats_per_bar,
            beats=args.beat or (),
            downbeats=args.downbeat or (),
        )
    except StemError as error:
        raise UsageError(str(error)) from error


def _mended(song: Song, facts: Corrections, args: argparse.Namespace) -> Mend:
    mend = song.unmended() if args.reset else song.current()
    if args.edited is not None:
        edited = read_edited(args.edited, args.format, song.file)
        # A plain list of times does not say whether it holds every beat or only the downbeats.
        gap, bars = np.median(np.diff(edited.beats or [0, 0])), np.diff(mend.grid.downbeats)
        if not (args.format or edited.downbeats) and len(bars) and gap > 0.9 * np.median(bars):
            raise StemError(
                f"{args.edited}: its times are a bar apart; say whether they are downbeats "
                "(--format downbeats) or beats (--format text)"
            )
        mend = song.edited(mend, edited)
    try:
        if args.half or args.double:
            mend = song.scaled(mend, 0.5 if args.half else 2, facts)
        elif facts:
            mend = song.corrected(mend, facts)
    except StemError as error:
        if mend.corrections:
            raise StemError(f"{error}; add --reset to forget the earlier facts") from error
        raise
    return replace(mend, is_accepted=args.accept)


def _show(song: Song) -> None:
    stored = song.stored()
    mend = stored or song.unmended()
    grid, facts = mend.grid, mend.corrections
    given = [
        facts.bpm and f"{'exactly' if facts.exact else 'about'} {facts.bpm:.5g} BPM",
        facts.beats_per_bar and f"{facts.beats_per_bar} beats a bar",
        facts.downbeats and _times("downbeat", facts.downbeats),
        facts.beats and _times("beat", facts.beats),
    ]
    Outcomes().say(
        "unmended" if stored is None else "accepted" if mend.is_accepted else "mended",
        f"{grid.bpm:.2f}" if grid.bpm else "",
        song.file,
        grid.reason or rows.summary(grid).metre,
        "given: " + ", ".join(str(fact) for fact in given if fact) if facts else None,
    )


def _times(noun: str, times: tuple[float, ...]) -> str:
    return f"a {noun} at {times[0]:.2f} s" if len(times) == 1 else count(len(times), noun)
