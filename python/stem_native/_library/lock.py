"""Keeping other runs out of a file, in a way that ends with the process however that ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from .._errors import StemError

# On Windows a lock keeps readers out too, so it is put on a byte far past the end of any file.
_WINDOWS_BYTE = 1 << 40


@contextmanager
def locked(file: BinaryIO, path: str) -> Iterator[None]:
    """Hold `file`, which is `path` opened, or raise if another run does."""
    try:
        _set_lock(file, is_held=True)
        # A run that has just ended may have put a new file in the place of the one that is open.
        is_taken = not os.path.samestat(os.fstat(file.fileno()), os.stat(path))  # noqa: PTH116
    except OSError as error:  # any other error means that the drive has no locks
        is_taken = error.errno in (errno.EACCES, errno.EAGAIN)
    if is_taken:
        raise StemError(f"{path}: another run is writing to it")
    try:
        yield
    finally:
        with suppress(OSError, ValueError):  # closing is not enough if a child has the file too
            _set_lock(file, is_held=False)


def _set_lock(file: BinaryIO, *, is_held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(_WINDOWS_BYTE)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if is_held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if is_held else fcntl.LOCK_UN)
