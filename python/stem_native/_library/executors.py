"""Workers that someone else runs: any `concurrent.futures` executor, or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from itertools import islice
from typing import Any

from .._errors import StemError, describe, import_extra
from .task import FILES_AHEAD, PathLike, Result, Task

_CONNECT_SECONDS = 10


def on_executor(
    paths: Iterator[PathLike], work: Callable[[Any], Result], executor: Executor
) -> Generator[tuple[PathLike, Result], None, None]:
    """Do `work` on each path, and yield the results in order."""

    def submit(task: Task[PathLike]) -> Future[Result]:
        try:
            return executor.submit(work, task.absolute)
        except RuntimeError as error:  # it is broken or shut down
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed

    in_order: deque[tuple[Task[PathLike], Future[Result] | None]] = deque()
    try:
        while True:
            for task in map(Task, islice(paths, FILES_AHEAD - len(in_order))):
                in_order.append((task, submit(task) if task.is_portable else None))
            if not in_order:
                return
            task, future = in_order.popleft()
            while future is not None and task.result is None:
                try:
                    task.finish(future.result())
                except Exception as error:
                    if task.should_retry(describe(error)):
                        future = submit(task)
            yield task.path, task.result or work(task.path)
    finally:
        for _, future in in_order:
            if future is not None:
                future.cancel()


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on the Dask cluster whose scheduler is at `address`."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise StemError(f"no Dask scheduler answers at {address}: {describe(error)}") from error
    with client:
        yield client.get_executor(pure=False)
