"""The settings of `tracker`."""

import os
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeVar

from ..._errors import StemError, check_choice, check_multiples
from ._weights import read_numbers

BAR_LENGTHS = (2, 3, 4, 5, 7, 9)
LARGEST_FILE = 64 << 20
_COARSEST_STAMP = 2  # seconds; a file this new could change again without changing its times

Parsed = TypeVar("Parsed")


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    """The settings of `tracker`, for when you know something about the music.

    Attributes:
        bar_lengths: The numbers of beats that a bar may have, each from 2 to 16. If they are
            left as they are, tuned `weights` add the lengths that they were taught.
        steady: `True` gives the one fixed tempo that fits best, and `False` always follows the
            beats as played. By default the tracker judges.
        weights: A weights file to use in place of the built-in one, as `stem-tempo train-tracker`
            writes them.

    Example:
        >>> TrackerSettings(bar_lengths=(4,), steady=True).bar_lengths
        (4,)
    """

    bar_lengths: tuple[int, ...] = BAR_LENGTHS
    steady: bool | None = None
    weights: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "bar_lengths", check_multiples("bar_lengths", self.bar_lengths))
        if not self.bar_lengths:
            raise StemError("bar_lengths must not be empty")
        check_choice("steady", self.steady, (None, True, False))
        if self.weights is not None:
            if not isinstance(self.weights, str | os.PathLike):
                raise StemError(f"weights must be a file's path, not {type(self.weights).__name__}")
            object.__setattr__(self, "weights", os.fsdecode(Path(self.weights).expanduser()))
            if self.bar_lengths == BAR_LENGTHS:
                object.__setattr__(self, "bar_lengths", _taught_lengths(self))

    @property
    def weights_digest(self) -> str:
        """Some letters that change with the content of the weights. Stored results record them."""
        return _built_in_digest() if self.weights is None else _digest(weights_file(self))


def load_model(settings: TrackerSettings, parser: Callable[[bytes], Parsed]) -> Parsed:
    file = weights_file(settings)
    try:
        return parser(file)
    except StemError as error:
        raise StemError(f"{settings.weights}: {error}") from None


def _taught_lengths(settings: TrackerSettings) -> tuple[int, ...]:
    try:
        taught = read_numbers(weights_file(settings), "bar_lengths")
    except StemError:  # which the analysis reports
        return BAR_LENGTHS
    return tuple(n for n in range(2, 17) if n in BAR_LENGTHS or n in taught)


def weights_file(settings: TrackerSettings) -> bytes:
    path = Path(settings.weights or Path(__file__).with_name("tracker.weights"))
    try:
        with path.open("rb") as file:  # whose errors, unlike stat's, read the same on Windows
            about = os.fstat(file.fileno())
        is_settled = time.time() - max(about.st_mtime, about.st_ctime) > _COARSEST_STAMP
        stamp = about.st_dev, about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns
        content = _read_once(path, stamp) if is_settled else _read(path)
    except (OSError, ValueError) as error:
        raise StemError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > LARGEST_FILE:
        raise StemError(f"{path}: it is too large to be a file of weights")
    return content


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(LARGEST_FILE + 1)


@lru_cache(maxsize=2)
def _read_once(path: Path, stamp: tuple[int, ...]) -> bytes:
    return _read(path)


def _digest(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}{zlib.adler32(content):08x}"


@cache
def _built_in_digest() -> str:
    return _digest(weights_file(TrackerSettings()))
