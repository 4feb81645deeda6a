"""One file's job, on its way to a worker and back."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .._audio.files import is_pipe
from .._audio.sources import expanded
from .._errors import StemError
from .job import Job

if TYPE_CHECKING:
    from .results_file import Stamp

FILES_AHEAD = 256  # keeps the workers busy while one long mix holds up the order


class Outcome(NamedTuple):
    """A job's value or its `StemError`, and the file's digest if the value is to be stored."""

    result: Any
    digest: str | None = None


Work = Callable[[Any], Outcome]


def do_job(path: Any, *, job: Job[Any], with_digest: bool) -> Outcome:
    """What a worker does. An error is returned, not raised."""
    if not isinstance(path, str | os.PathLike):
        return Outcome(StemError(f"analyze_many takes paths, not {type(path).__name__}"))
    name = expanded(os.fsdecode(path))
    try:
        if with_digest and not is_pipe(name) and Path(name).is_file():
            from .digest import digest

            return Outcome(digest=digest(name), result=job.run(name))
        return Outcome(job.run(name))
    except StemError as error:
        return Outcome(StemError(str(error)))  # without the traceback, which holds on to the audio
    except Exception as error:  # one strange file must not end a night's run
        return Outcome(StemError(f"{name}: unexpected {type(error).__name__}: {error}"))


class Task:
    """A path and, in time, its outcome. It has a `stamp` if the outcome is to be stored."""

    def __init__(self, path: Any) -> None:
        self.path = path
        self.name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
        self.absolute = str(Path(expanded(self.name)).absolute())  # a worker may be elsewhere
        self.outcome: Outcome | None = None
        self.stamp: Stamp | None = None
        self._is_portable = bool(self.name) and not is_pipe(self.name)
        self._has_failed = False

    @property
    def needs_worker(self) -> bool:
        """Whether it is still to be done, and another process can open the file."""
        return self.outcome is None and self._is_portable

    def finish(self, outcome: Outcome) -> None:
        if isinstance(outcome.result, StemError):
            cause = str(outcome.result).removeprefix(self.absolute)
            outcome = Outcome(StemError(self.name + cause))
        self.outcome = outcome

    def should_retry(self, cause: str) -> bool:
        """Note that the worker failed. The second time, that becomes the file's result."""
        if self._has_failed:
            self.outcome = Outcome(StemError(f"{self.name}: two workers failed on it ({cause})"))
        self._has_failed = True
        return self.outcome is None
