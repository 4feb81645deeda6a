"""One file's analysis, on its way to a worker and back."""

import os
from pathlib import Path
from typing import Any, Generic, TypeVar

from .._analysis import Analysis
from .._api import analyze
from .._audio.files import is_pipe
from .._errors import StemError

PathLike = TypeVar("PathLike", bound=str | os.PathLike[str])
Result = Analysis | StemError

FILES_AHEAD = 256  # keeps the workers busy while one long mix holds up the order


def analyze_file(path: Any, *, options: dict[str, Any]) -> Result:
    """What a worker does. An error is returned, not raised."""
    if not isinstance(path, str | os.PathLike):
        return StemError(f"analyze_many takes paths, not {type(path).__name__}")
    try:
        return analyze(path, **options)
    except StemError as error:
        return StemError(str(error))  # without the traceback, which holds on to the audio
    except Exception as error:  # one strange file must not end a night's run
        return StemError(f"{os.fsdecode(path)}: unexpected {type(error).__name__}: {error}")


class Task(Generic[PathLike]):
    """A path and, in time, its result. `is_portable` says whether a worker can open it."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.result: Result | None = None
        self._name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
        self._has_failed = False
        self.is_portable = bool(self._name) and not is_pipe(self._name)
        self.absolute = str(Path(self._name).absolute())  # a worker may be in another folder

    def finish(self, result: Result) -> None:
        if isinstance(result, StemError):
            result = StemError(self._name + str(result).removeprefix(self.absolute))
        self.result = result

    def should_retry(self, cause: str) -> bool:
        """Note that the worker failed. The second time, that becomes the file's result."""
        if self._has_failed:
            self.result = StemError(f"{self._name}: two workers failed on it ({cause})")
        self._has_failed = True
        return self.result is None
