"""A rhythm for each file of a library. It is stored in the analysis's row, under one more key."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._analysis import Analysis
from .._errors import StemError
from .._library.job import AnalysisJob
from .describe import describe, listen
from .result import Rhythm, from_dict


class RhythmResult(NamedTuple):
    analysis: Analysis
    rhythm: Rhythm | None


@dataclass(frozen=True)
class RhythmJob:
    """Finds a file's rhythm. It shares its `analysis`'s fingerprint, so others reuse its rows."""

    key: ClassVar[str] = "rhythm"
    analysis: AnalysisJob

    def run(self, path: str, given: Analysis | None = None) -> RhythmResult:
        found, onsets = listen(path, analysis=given, **self.analysis.options)
        try:
            return RhythmResult(found, describe(found, onsets))
        except StemError as error:
            raise StemError(f"{path}: {error}") from error

    def fingerprint(self) -> dict[str, Any]:
        return self.analysis.fingerprint()

    def to_fields(self, value: RhythmResult) -> dict[str, Any]:
        found, rhythm = value
        return found.to_dict() | {self.key: rhythm and _packed(rhythm)}

    def from_fields(self, row: dict[str, Any]) -> RhythmResult | None:
        if (found := self.analysis.from_fields(row)) is None:
            return None
        rhythm = unpacked(row[self.key])
        return RhythmResult(found, rhythm) if (rhythm is None) == (found.bpm is None) else None

    def with_grid(self, path: str, grid: Analysis) -> RhythmResult:
        return self.run(path, self.analysis.with_grid(path, grid))

    def with_warning(self, value: RhythmResult, warning: str) -> RhythmResult:
        return value._replace(analysis=self.analysis.with_warning(value.analysis, warning))


def _packed(rhythm: Rhythm) -> dict[str, Any]:
    """The vector is stored in Base64, since as numbers it would make every row slow to read."""
    return rhythm.to_dict() | {"vector": b64encode(rhythm.vector.astype("<f4").tobytes()).decode()}


def unpacked(plain: Any) -> Rhythm | None:
    """The rhythm that a row stores, or None if it is not valid."""
    try:
        return from_dict(plain | {"vector": np.frombuffer(b64decode(plain["vector"]), "<f4")})
    except (KeyError, TypeError, ValueError):
        return None
