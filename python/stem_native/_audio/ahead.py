"""Decoding on a second core while the first analyses. FFmpeg and the core both release the GIL."""

import os
import sys
import threading
from collections.abc import Generator, Iterator
from queue import Queue

from .stream import Samples

_BLOCKS_AHEAD = 8


def has_spare_core() -> bool:
    """Whether there is a second core, and no sign that the caller has given it other work."""
    processes = sys.modules.get("multiprocessing")
    is_worker = processes is not None and processes.parent_process() is not None
    if is_worker or threading.current_thread() is not threading.main_thread():
        return False
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return (cores or 1) > 1


def read_ahead(blocks: Iterator[Samples]) -> Generator[Samples, None, None]:
    """Yield `blocks`, or raise their error, from a thread that ends when this is closed."""
    queue: Queue[Samples | BaseException | None] = Queue(_BLOCKS_AHEAD)
    is_closed = threading.Event()

    def fill() -> None:
        try:
            while not is_closed.is_set() and (block := next(blocks, None)) is not None:
                queue.put(block)
            queue.put(None)
        except BaseException as error:
            queue.put(error)

    thread = threading.Thread(target=fill, name="stem-native decoder", daemon=True)
    try:
        thread.start()
        while (item := queue.get()) is not None:
            if isinstance(item, BaseException):
                raise item
            yield item
    finally:
        is_closed.set()
        while not queue.empty():  # makes room for the thread's last two items
            queue.get()
        if thread.is_alive():  # after Ctrl-C it may not have started, and will then read nothing
            thread.join()
