"""Writing a file so that a kill or a full disk leaves the old one whole."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import StemError, describe


@contextmanager
def replacing(path: str) -> Iterator[Path]:
    """Give a hidden file to write, which takes the place of `path` if the block ends well.

    Symbolic links still lead to the file, which keeps its permissions and, if allowed, its owner.
    """
    try:
        if Path(path).exists() and not Path(path).is_file():  # such as /dev/stdout
            yield Path(path)
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise StemError(f"{path}: the file is read-only")
        draft = target.with_name(f".stem-tempo-{os.urandom(6).hex()}.tmp")
        try:
            draft.touch(0o600 if target.exists() else 0o666, exist_ok=False)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                _copy_attributes(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StemError(f"{path}: cannot write: {describe(error)}") from error


def _copy_attributes(old: Path, new: Path) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(new, old.stat().st_uid, old.stat().st_gid)
    with suppress(OSError):  # FAT and many network drives have no permissions to copy
        shutil.copystat(old, new)
        os.utime(new)  # players look at the time to see what has changed
