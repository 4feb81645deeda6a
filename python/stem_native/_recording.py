"""A source that is read more than once: to analyse it, and then to draw it or to mix clicks in."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from ._analysis import Analysis
from ._api import analyze
from ._audio import Audio, Source, open_audio
from ._audio.files import is_pipe, open_binary, spooled
from ._errors import StemError, describe


@dataclass(frozen=True)
class Recording:
    """`name` is its path as it was given, if it has one. `options` are those of `analyze`."""

    name: str
    source: Source
    sample_rate: float | None
    options: dict[str, Any]

    @property
    def title(self) -> str:
        return PurePath(self.name).name

    @property
    def path(self) -> str | None:
        """A file that holds it."""
        return os.fsdecode(self.source) if isinstance(self.source, str | os.PathLike) else None

    def analyze(self) -> Analysis:
        return analyze(self.source, self.sample_rate, **self.options)

    def open(self) -> AbstractContextManager[Audio]:
        """The part that is analysed."""
        start, duration = self.options.get("start", 0.0), self.options.get("duration")
        return open_audio(self.source, self.sample_rate, start=start, duration=duration)


@contextmanager
def recording_of(
    source: Any, sample_rate: float | None, options: dict[str, Any]
) -> Iterator[Recording]:
    """`source` as a recording. A pipe or an open file is copied to a temporary file first."""
    is_path = isinstance(source, str | os.PathLike)
    name = os.fsdecode(source) if is_path else ""
    if not (is_pipe(name) if is_path else hasattr(source, "read")):
        yield Recording(name, source, sample_rate, options)
        return
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open_binary(name)) if is_path else source
            copy = stack.enter_context(spooled(file))
        except (OSError, ValueError, TypeError) as error:
            raise StemError(f"{name or 'the open file'}: {describe(error)}") from error
        try:
            yield Recording(name, copy, sample_rate, options)
        except StemError as error:
            raise StemError(str(error).replace(copy, name or "the open file")) from error
