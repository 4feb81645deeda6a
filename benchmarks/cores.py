"""Keeping a measurement to so many cores, since a file is decoded on any that is spare."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """For this thread and whatever it starts. Only Linux allows it; elsewhere all are used."""
    if sys.platform != "linux":
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
