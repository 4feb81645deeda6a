"""The mends file: the grids that their owner has mended or accepted.

A results file is a cache, which any run may rewrite. This file lies beside it and is a person's
work, so lines are only ever added to it. Each line is one step for one recording:

    {"stem_tempo_mend": {"version": 1, "audio": ..., "path": ..., "release": ...},
     "step": "mend", "corrections": {...}, "options": {...}, "grid": {...}}

A step is "mend", "accept", "reset" or "undo". The last two have no further keys.
"""

import codecs
import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from .. import __version__
from .._analysis import Analysis
from .._audio.sources import expanded
from .._corrections import Corrections
from .._errors import StemError, describe, quote
from .lock import waiting_for

SUFFIX = ".mends"
VERSION = 1

_KEY = "stem_tempo_mend"
_LINE_START = b'{"%s": {' % _KEY.encode()
_STEPS = ("mend", "accept", "reset", "undo")


@dataclass(frozen=True)
class Mend:
    """A recording's grid, and how its owner came to it.

    Attributes:
        grid: The whole recording's analysis, with the confidences that the tracker gave it.
        options: The range, the hint and the tracker's settings that the grid was found with.
        is_accepted: Whether the owner has said that it is right, and not only corrected it.
    """

    grid: Analysis
    corrections: Corrections = field(default_factory=Corrections)
    options: dict[str, Any] = field(default_factory=dict)
    is_accepted: bool = False

    @property
    def trusted(self) -> Analysis:
        """The grid as commands use it. A person has heard it, so it has no doubts or warnings."""
        if self.grid.bpm is None:
            return replace(self.grid, warnings=())
        sure: Any = dict.fromkeys(("confidence", "beat_confidence", "bar_confidence"), 1.0)
        return replace(self.grid, **sure, doubtful=self.grid.doubtful[:0], warnings=())


class _Step(NamedTuple):
    line: int
    offset: int
    has_grid: bool


class Mends:
    """The mends file of a results file. Recordings are known by their `digest`.

    It holds no lock between steps, so a review and an export can run at the same time.
    """

    def __init__(self, results: str) -> None:
        self.path = os.path.realpath(expanded(results)) + SUFFIX
        self._lock = threading.Lock()  # the review page's requests come in threads
        self._forget()
        self.refresh()

    def __bool__(self) -> bool:
        return bool(self._steps)

    def __contains__(self, audio: object) -> bool:
        """Whether any step has been taken for the recording with that digest."""
        return audio in self._steps

    def refresh(self) -> None:
        """Read the steps that have been added since the last reading."""
        if os.path.lexists(self.path):
            with self._lock, self._opened("rb") as file:
                self._read_on(file)

    def revisions(self) -> dict[str, int]:
        """For each recording that has a grid here, a number that changes when the grid does."""
        return {audio: step.offset for audio in self._steps if (step := self._current(audio))}

    def last_path(self, audio: str) -> str:
        """Where a recording was at its last step."""
        return self._paths[audio]

    def can_undo(self, audio: str) -> bool:
        return bool(self._steps.get(audio))

    def get(self, audio: str | None) -> Mend | None:
        if audio is None or (step := self._current(audio)) is None:
            return None
        with self._opened("rb") as file:
            file.seek(step.offset)
            line = file.readline()
        try:
            row = json.loads(line)
            if row[_KEY]["audio"] != audio:
                raise ValueError("the file has been edited during this run")
            grid, corrections = Analysis.from_dict(row["grid"]), Corrections(**row["corrections"])
            return Mend(grid, corrections, dict(row["options"]), row["step"] == "accept")
        except (StemError, KeyError, TypeError, ValueError) as error:
            raise StemError(f"{self.path}: line {step.line} is damaged: {error}") from error

    def is_replaced(self, path: str, audio: str | None) -> bool:
        """Whether the file at `path` was mended once, but now holds other audio."""
        return audio not in self._steps and self._current(self._audio.get(path, "")) is not None

    def keep(self, audio: str, path: str, mend: Mend) -> None:
        fields = {"corrections": asdict(mend.corrections), "options": mend.options}
        step = "accept" if mend.is_accepted else "mend"
        self._add(audio, path, step, **fields, grid=mend.grid.to_dict())

    def reset(self, audio: str, path: str) -> None:
        self._add(audio, path, "reset")

    def undo(self, audio: str, path: str) -> None:
        self._add(audio, path, "undo")

    def _current(self, audio: str) -> _Step | None:
        steps = self._steps.get(audio)
        return steps[-1] if steps and steps[-1].has_grid else None

    def _add(self, audio: str, path: str, step: str, **fields: object) -> None:
        about = {"version": VERSION, "audio": audio, "path": path, "release": __version__}
        line = json.dumps({_KEY: about, "step": step, **fields}, allow_nan=False).encode() + b"\n"
        with self._lock, waiting_for(self.path), self._opened("a+b") as file:
            self._read_on(file)
            file.truncate(self._end)  # a half-written step, which a kill has left
            file.seek(max(self._end - 1, 0))
            lacks_newline = self._lines and file.read(1) != b"\n"
            file.write(b"\n" + line if lacks_newline else line)
            file.flush()
            os.fsync(file.fileno())
            self._read_on(file)

    def _forget(self) -> None:
        self._steps: dict[str, list[_Step]] = {}  # those that have not been undone
        self._paths: dict[str, str] = {}  # by audio
        self._audio: dict[str, str] = {}  # by path
        self._end = self._lines = 0

    def _read_on(self, file: BinaryIO) -> None:
        if file.seek(0, os.SEEK_END) < self._end:  # someone has edited it
            self._forget()
        file.seek(self._end)
        for line in file:
            if line.removeprefix(codecs.BOM_UTF8).strip() and not self._note(line):
                return
            self._lines += 1
            self._end += len(line)

    def _note(self, line: bytes) -> bool:
        """Take in the next line. False if it is the last, and is only half written."""
        where = f"{self.path}: line {self._lines + 1}"
        try:
            row = json.loads(line)
            if (version := row[_KEY]["version"]) != VERSION:
                raise StemError(
                    f"{where} is in version {quote(version)} of the format for mended grids, and "
                    f"this release knows only version {VERSION}"
                )
            audio, path, step = row[_KEY]["audio"], row[_KEY]["path"], row["step"]
            if not (isinstance(audio, str) and isinstance(path, str) and step in _STEPS):
                raise ValueError(step)
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            start = line.rstrip(b"\0")[: len(_LINE_START)]  # a power cut can leave zeros
            if not line.endswith(b"\n") and _LINE_START.startswith(start):
                return False
            raise StemError(
                f"{where} is not a step of mending, so the file was left alone; "
                "repair or delete that line"
            ) from error
        steps = self._steps.setdefault(audio, [])
        if step == "undo":
            del steps[-1:]
        else:
            steps.append(_Step(self._lines + 1, self._end, step != "reset"))
        self._paths[audio], self._audio[path] = path, audio
        return True

    @contextmanager
    def _opened(self, mode: str) -> Iterator[Any]:
        try:
            if Path(self.path).exists() and not Path(self.path).is_file():
                raise StemError(f"{self.path}: mended grids must be kept in an ordinary file")
            with Path(self.path).open(mode) as file:
                yield file
        except OSError as error:
            action = "read" if mode == "rb" else "write"
            raise StemError(f"{self.path}: cannot {action}: {describe(error)}") from error
