"""A progress bar, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

_LAYOUT = "{desc} {n_fmt}/{total_fmt} {bar} {remaining} left"

Step = Callable[[int], AbstractContextManager[None]]


@contextmanager
def progress(total: int, label: str) -> Iterator[Step]:
    """Give `step`. A `with step(n):` block counts n files, and hides the bar so as to print."""
    if total < 2 or not sys.stderr.isatty():
        yield lambda _: nullcontext()
        return

    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would keep the workers from being forked
    style = {"bar_format": _LAYOUT, "dynamic_ncols": True, "smoothing": 0.05, "miniters": 1}
    with tqdm(total=total, desc=label, leave=False, **style) as bar:

        @contextmanager
        def step(files: int) -> Iterator[None]:
            bar.clear()
            yield
            if not bar.update(files):
                bar.refresh()

        yield step
