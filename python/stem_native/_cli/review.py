"""Listen to the grids in a browser, least sure first, and mend the wrong ones with a key or two.

The page comes from this machine and needs no network. Each step is saved at once, and every command
with the same --results then uses the mended grids. Press Ctrl-C here when you have finished.

examples:
  stem-tempo review ~/Music --results results.jsonl
  stem-tempo review ~/Music --results results.jsonl --min-bpm 90 --max-bpm 180
"""

import argparse
import threading
import webbrowser
from contextlib import suppress

from .._analysis import Analysis
from .._audio.files import is_pipe
from .._errors import StemError, import_extra
from .._library.mends import Mend
from .._library.results_file import stamp_of
from .._library.rows import Summary, summary
from . import inputs, library, options
from .messages import UsageError, complain, count, note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] PATH... --results FILE"
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file or a folder")
    library.add_mends_flag(parser)
    parser.add_argument(
        "--port",
        type=options.whole_number(1024, 65535),
        metavar="N",
        help="the page's port on this machine (default: any free one)",
    )
    parser.add_argument(
        "--no-browser",
        action="store_true",
        help="only print the page's address, and do not open it",
    )
    options.add_tracker_flags(parser)
    options.add_worker_flags(parser)


def run(args: argparse.Namespace) -> int:
    if pipes := list(filter(is_pipe, args.paths)):
        raise UsageError(f"{pipes[0]} is a pipe, which cannot be reviewed")
    import_extra("flask", "mend")
    from .._review import Session, listen

    job, files = options.analysis_job(args), inputs.audio_by_identity(args.paths)
    with library.opened(args, job) as opened:
        assert opened.store is not None
        session = Session(_songs(opened, files), opened.store.mends, job)
    if not session.entries:
        raise StemError("none of the files could be read, so there is nothing to review")

    server, url = listen(session, args.port or 0)
    with server, suppress(KeyboardInterrupt):
        note(f"{count(len(session.entries), 'song')}, {session.to_check:,} to check; Ctrl-C ends")
        print(url, flush=True)
        if not args.no_browser:  # opening a text browser would block
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.serve_forever()
    note(f"{count(session.to_check, 'song')} left to check")
    return 0 if len(session.entries) == len(files) else 1


def _songs(
    opened: library.Library[Analysis], files: dict[str, str]
) -> list[tuple[str, Summary, Mend | None]]:
    """The songs in the order of `files`. Only those that are new or mended are read in full."""
    store = opened.store
    assert store is not None
    songs: dict[str, tuple[str, Summary, Mend | None]] = {}
    for path, file in files.items():
        stamp = stamp_of(file, path)
        if (known := store.summary(stamp)) and store.audio_of(stamp) not in store.mends:
            songs[file] = file, known, None
    others = [file for file in files.values() if file not in songs]
    for file, result in opened.analyses(others, "Analysing"):
        if isinstance(result, StemError):
            complain(str(result))
        else:
            songs[file] = file, summary(result), store.mends.get(store.audio_of(store.stamp(file)))
    return [songs[file] for file in files.values() if file in songs]
