"""What is done to each file of a library, and how its result is kept."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from .. import __version__, methods
from .._analysis import Analysis
from .._api import analyze
from .._audio import check_start
from .._errors import StemError
from .._excerpts import cut
from .rows import from_row

Value = TypeVar("Value")


class Job(Protocol[Value]):
    """Work on one file. A job is pickled on its way to the workers."""

    key: ClassVar[str]  # a row holds this job's result if it has this key

    def run(self, path: str) -> Value:
        """The file's result. Raises `StemError` if the file is unusable."""

    def fingerprint(self) -> dict[str, Any]:
        """All that a result depends on besides the audio. A file has a row for each "method"."""

    def to_fields(self, value: Value) -> dict[str, Any]:
        """A result as the keys of a row."""

    def from_fields(self, row: dict[str, Any]) -> Value | None:
        """The result in a row, or None if the row holds no valid one."""

    def with_grid(self, path: str, grid: Analysis) -> Value:
        """The file's result if `grid`, which its owner mended, is the whole file's analysis."""

    def with_warning(self, value: Value, warning: str) -> Value: ...


@dataclass(frozen=True)
class AnalysisJob:
    """`analyze` with `options`. Options that would fail for every file are refused at once."""

    key: ClassVar[str] = "bpm"
    options: dict[str, Any]

    def __post_init__(self) -> None:
        if self.options.get("corrections") is not None:
            raise StemError("corrections belong to one recording; give them to analyze or mend")
        check_start(self.options.get("start", 0))
        whole = {name: value for name, value in self.options.items() if name != "start"}
        analyze(np.empty(0), 44100, **whole)  # forked workers inherit the method's imports

    def run(self, path: str) -> Analysis:
        return analyze(path, **self.options)

    def fingerprint(self) -> dict[str, Any]:
        given: dict[str, Any] = {"start": 0.0}
        given |= {name: value for name, value in self.options.items() if value is not None}
        method = methods.name_of(given.pop("method", None), given.get("settings"))
        _, settings = methods.select(method, given.pop("settings", None))
        changed = {
            field.name: value
            for field in fields(settings)
            if (value := getattr(settings, field.name)) != field.default
        }
        if method == "tracker":  # by their contents, so that retrained weights count as new
            changed["weights"] = settings.weights_digest
        if "decoder" in changed:
            from hashlib import sha256

            changed["decoder"] = sha256(Path(changed["decoder"]).read_bytes()).hexdigest()
        numbers = {name: float(value) for name, value in given.items()}
        return {"release": __version__, "method": method, **numbers, **changed}

    def to_fields(self, value: Analysis) -> dict[str, Any]:
        return value.to_dict()

    def from_fields(self, row: dict[str, Any]) -> Analysis | None:
        return from_row(row)

    def with_grid(self, path: str, grid: Analysis) -> Analysis:
        return cut(grid, self.options.get("start", 0.0), self.options.get("duration"))

    def with_warning(self, value: Analysis, warning: str) -> Analysis:
        return replace(value, warnings=(*value.warnings, warning))
