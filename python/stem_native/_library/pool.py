"""Worker processes on this machine.

The standard pool does not suit us. One crash there fails every file in progress without saying
which caused it, its workers cannot be stopped in mid-file, and they outlive a killed parent. The
workers of loky and Pebble outlive it too. loky starts each with a new interpreter, and Pebble's
pool breaks for good if a worker is killed while it is idle.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from importlib import import_module
from itertools import islice
from multiprocessing.connection import wait
from typing import Any

from .task import FILES_AHEAD, Task, Work

_CHECK_SECONDS = 1  # between looks for a worker that has died without closing its pipe


def on_pool(tasks: Iterator[Task], work: Work, jobs: int) -> Generator[Task, None, None]:
    """Do `work` in up to `jobs` processes for the tasks that need it, and yield all in order."""
    in_order: deque[Task] = deque()
    pool = _Pool(work, jobs)
    try:
        while True:
            for task in islice(tasks, FILES_AHEAD + jobs - len(in_order)):
                in_order.append(task)
                if task.needs_worker:
                    pool.waiting.append(task)
                    pool.exchange(timeout=0)
            if not in_order:
                return
            task = in_order.popleft()
            pool.exchange(timeout=0)
            while task.needs_worker:
                pool.exchange(timeout=_CHECK_SECONDS)
            yield task
    finally:
        pool.close()


class _Pool:
    def __init__(self, work: Work, jobs: int) -> None:
        self.waiting: deque[Task] = deque()
        self._work, self._jobs = work, jobs
        self._processes: dict[Any, Any] = {}  # each by the connection to it
        self._busy: dict[Any, Task] = {}

    def exchange(self, timeout: float) -> None:
        """Take in the results that are ready, and give every idle worker a file."""
        for connection in wait(list(self._busy), timeout) if self._busy else ():
            self._receive(connection)
        # On Windows, the pipe of a worker that dies while it starts stays open in this process.
        dead = [each for each, process in self._processes.items() if not process.is_alive()]
        for connection in dead:
            if connection in self._busy:
                (self._receive if wait([connection], 0) else self._retry)(connection)
            else:  # it died while it was idle, which is not the next file's fault
                self._end_worker(connection)
        while self.waiting and len(self._busy) < self._jobs:
            idle = self._processes.keys() - self._busy.keys()
            task = self.waiting.popleft()
            connection = idle.pop() if idle else self._start_worker(task)
            self._busy[connection] = task
            with suppress(OSError):  # a dead worker is noticed when its result is due
                connection.send(task.absolute)

    def close(self) -> None:
        for connection in list(self._processes):
            self._end_worker(connection)

    def _receive(self, connection: Any) -> None:
        try:
            outcome = connection.recv()
        except (EOFError, OSError):
            self._retry(connection)
        else:
            self._busy.pop(connection).finish(outcome)

    def _retry(self, connection: Any) -> None:
        task = self._busy.pop(connection)
        if task.should_retry(f"exit code {self._end_worker(connection)}"):
            self.waiting.appendleft(task)

    def _start_worker(self, task: Task) -> Any:
        # Forking saves a worker the imports, but is safe only on Linux and with one thread.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        if can_fork:
            _import_decoder(task.name)
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._work), daemon=True)
        with theirs:
            process.start()
        self._processes[ours] = process
        return ours

    def _end_worker(self, connection: Any) -> int:
        process = self._processes.pop(connection)
        process.kill()
        process.join()
        connection.close()
        return int(process.exitcode)


def _import_decoder(name: str) -> None:
    """Load the library that such a file needs, once, or else every worker loads it for itself."""
    is_pcm = name.lower().endswith((".wav", ".aif", ".aiff"))
    with suppress(ImportError, OSError):  # the worker will report it
        import_module("soundfile" if is_pcm else "av")


def _serve(connection: Any, work: Work) -> None:
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)  # a BLAS that has used OpenMP's threads crashes on them after a fork
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            connection.send(work(connection.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
