"""Audio from a file or a pipe. Its first bytes choose the decoder, never its name.

libsndfile reads PCM containers, since it loads and runs faster. FFmpeg reads everything else,
since libsndfile stops early on some ordinary MP3, FLAC and Opus files.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from .._errors import StemError, describe
from . import id3
from .stream import Audio, is_made_up

STANDARD_INPUT = "-"
HEAD_BYTES = 12

_PCM_MAGIC = (b"RIFF", b"RIFX", b"RF64", b"FORM")
_LONGEST_WAV_HEADER = 4096


@contextmanager
def from_file(path: str) -> Iterator[Audio]:
    """Open `path`, which is always a local name, or "-" for standard input."""
    with ExitStack() as stack:
        try:
            audio = _open(path, stack)
        except OSError as error:
            raise StemError(describe(error)) from error
        yield audio


def is_pipe(path: str) -> bool:
    """Whether `path` can be read only once, and only by this process."""
    try:
        return path == STANDARD_INPUT or stat.S_ISFIFO(Path(path).stat().st_mode)
    except (OSError, ValueError):
        return False


def open_binary(path: str) -> BinaryIO:
    """`path`, or standard input, which stays open afterwards."""
    if "\0" in path:
        raise StemError("a file's name cannot hold a null character")
    if path != STANDARD_INPUT:
        return open(path, "rb")  # noqa: PTH123 (Path("") would be the current folder)
    if os.isatty(0):
        raise StemError("standard input is a terminal; pipe audio into it")
    return open(0, "rb", closefd=False)


@contextmanager
def spooled(pipe: BinaryIO, head: bytes = b"") -> Iterator[str]:
    """The name of a temporary file that holds `head` and the rest of `pipe`."""
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        with (copy := Path(folder, "piped")).open("wb") as out:
            out.write(head)
            shutil.copyfileobj(pipe, out)
        yield str(copy)


def _open(path: str, stack: ExitStack) -> Audio:
    file = stack.enter_context(open_binary(path))
    head = file.read(HEAD_BYTES)
    if not head:
        raise StemError("the file is empty")

    if path == STANDARD_INPUT or not file.seekable():
        if _needs_seeking(head):
            return _open(stack.enter_context(spooled(file, head)), stack)
        from .compressed import open_compressed
        from .containers import Pipe

        return stack.enter_context(open_compressed(Pipe(head, file)))

    start = file.seek(id3.tag_end(tag) if (tag := id3.HEADER.match(head)) else 0)
    if file.read(4) in _PCM_MAGIC:
        from .pcm import open_pcm

        if audio := open_pcm(path, file, start, stack):
            return audio

    from .compressed import open_compressed

    return stack.enter_context(open_compressed(path))


def _needs_seeking(head: bytes) -> bool:
    """Whether piped audio must be copied to a file first.

    An MP4's index is often at its end. Where an AIFF or a finished WAV ends, and its tags begin,
    can be checked only against the whole. A WAV that is still being written may never end.
    """
    if head.startswith(b"RIFF") and head.endswith(b"WAVE"):
        size = int.from_bytes(head[4:8], "little")
        return size > _LONGEST_WAV_HEADER and not is_made_up(size)
    return head.startswith(b"FORM") or head[4:8] == b"ftyp"
