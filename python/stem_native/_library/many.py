"""`analyze_many`: results in order, from this process, a pool or any executor."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from .._api import analyze
from .._errors import StemError, check_integer
from .task import PathLike, Result, analyze_file

if TYPE_CHECKING:
    from concurrent.futures import Executor

MAX_JOBS = 1024


def analyze_many(
    paths: Iterable[PathLike],
    *,
    jobs: int | None = None,
    executor: "Executor | None" = None,
    **options: Any,
) -> Generator[tuple[PathLike, Result], None, None]:
    """Analyse files side by side, and yield `(path, result)` for each, in the order given.

    The result is an `Analysis`, or the `StemError` that the file gave: a bad file stops no other.
    A file whose worker dies is tried again. Leaving the loop early stops the work.

    Args:
        paths: Audio files. They are read as needed, so a generator may be long.
        jobs: How many processes to use. By default, one for each core available. As with any
            process pool, a script needs an `if __name__ == "__main__":` guard.
        executor: A `concurrent.futures` executor to use instead, such as a Dask client's
            `get_executor()`. Its workers must see the files under the same absolute paths.
        **options: As for `analyze`.

    Raises:
        StemError: An option is unusable. It is raised by the call, before any file is read.

    Example:
        >>> for path, result in analyze_many(Path("music").glob("*.mp3")):  # doctest: +SKIP
        ...     print(path, result if isinstance(result, StemError) else result.bpm)
    """
    if isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable):
        raise StemError(f"analyze_many takes a list of paths, not {paths!r}")
    if jobs is not None and executor is not None:
        raise StemError("give jobs or an executor, not both")
    jobs = cores() if jobs is None else check_integer("jobs", jobs, 1, MAX_JOBS)
    check_options(**options)
    return _results(iter(paths), partial(analyze_file, options=options), jobs, executor)


def check_options(**options: Any) -> None:
    """Refuse once what would fail for every file. Forked workers inherit the method's imports."""
    analyze(np.empty(0), 44100, **options)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 61)  # the most that Windows can wait for


def _results(
    paths: Iterator[PathLike], work: Callable[[Any], Result], jobs: int, executor: "Executor | None"
) -> Generator[tuple[PathLike, Result], None, None]:
    if executor is not None:
        from .executors import on_executor

        yield from on_executor(paths, work, executor)
    elif len(first := list(islice(paths, min(jobs, 2)))) == 2:
        from .pool import on_pool

        yield from on_pool(chain(first, paths), work, jobs)
    else:
        yield from ((path, work(path)) for path in chain(first, paths))
