"""A rhythm for each file of a library. Its row is that of the analysis, with one more key."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from .._analysis import Analysis
from .._errors import StemError
from .._library.job import AnalysisJob
from .describe import describe, listen
from .result import Rhythm, from_dict


class Heard(NamedTuple):
    analysis: Analysis
    rhythm: Rhythm | None


@dataclass(frozen=True)
class RhythmJob:
    """It has the fingerprint of its `analysis`, so the other commands reuse its rows."""

    key: ClassVar[str] = "rhythm"
    analysis: AnalysisJob

    def run(self, path: str) -> Heard:
        found, onsets = listen(path, **self.analysis.options)
        try:
            return Heard(found, describe(found, onsets))
        except StemError as error:
            raise StemError(f"{path}: {error}") from error

    def fingerprint(self) -> dict[str, Any]:
        return self.analysis.fingerprint()

    def to_fields(self, value: Heard) -> dict[str, Any]:
        return value.analysis.to_dict() | {self.key: value.rhythm and value.rhythm.to_dict()}

    def from_fields(self, row: dict[str, Any]) -> Heard | None:
        if (found := self.analysis.from_fields(row)) is None:
            return None
        groove = from_dict(row[self.key])
        return Heard(found, groove) if (groove is None) == (found.bpm is None) else None
