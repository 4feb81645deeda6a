"""What the shell or the system does for a command elsewhere, but not on Windows."""

import errno
import glob
import sys


def expand_wildcards(paths: list[str]) -> list[str]:
    """No name on Windows can hold * or ?, though many hold brackets. Unmatched ones are kept."""
    if sys.platform != "win32":
        return paths
    return [match for path in paths for match in _matches(path) or [path]]


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument."""
    is_invalid_write = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid_write)


def _matches(path: str) -> list[str]:
    if "*" not in path and "?" not in path:
        return []
    return sorted(glob.glob(path.replace("[", "[[]")), key=str.casefold)  # noqa: PTH207
