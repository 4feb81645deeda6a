"""What the benchmarks run, and a cache of its results that cannot go stale.

A result is kept under a digest of the recording, in a file named by a digest of the system. Ours
covers every file of the package, weights included; a peer's covers its version and set-up.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

import stem_native
from stem_native._audio import Samples

Row = dict[str, Any]  # "bpm", and perhaps "beats" and "downbeats"
Sound = tuple[Samples, int]


class System(Protocol):
    @property
    def identity(self) -> str:
        """Text that changes whenever the results might."""

    def run(self, files: Sequence[Path]) -> Iterator[Row]: ...


@dataclass(frozen=True)
class Estimator:
    """A system that is a function. Accuracy and speed are both measured on what `prepare` gives."""

    identity: str
    analyse: Callable[[Samples, int], Row]
    prepare: Callable[[Samples, int], Sound] = lambda samples, rate: (samples, rate)

    def run(self, files: Sequence[Path]) -> Iterator[Row]:
        return (self.analyse(*self.prepare(*stem_native.load(file))) for file in files)


def ours(**options: Any) -> Estimator:
    """`stem_native.analyze` with these arguments."""
    return Estimator(
        f"{_package_digest()} {options!r}",
        lambda samples, rate: stem_native.analyze(samples, rate, **options).to_dict(),
    )


def results(files: Sequence[Path], name: str, system: System, folder: Path) -> list[Row]:
    """A row for each file. Only those that the cache in `folder` lacks are run."""
    store = folder / f"{name}-{_digest(system.identity.encode())}.jsonl"
    lines = store.read_text().splitlines() if store.exists() else []
    known = dict(map(json.loads, lines))
    if missing := [file for file in files if _audio_digest(file) not in known]:
        folder.mkdir(parents=True, exist_ok=True)
        for file, row in zip(missing, system.run(missing), strict=True):
            known[_audio_digest(file)] = row
            with store.open("a") as appended:
                appended.write(json.dumps([_audio_digest(file), row]) + "\n")
    return [known[_audio_digest(file)] for file in files]


def milliseconds(files: Iterable[Path], systems: Mapping[str, Estimator]) -> dict[str, float]:
    """Each system's median CPU time for 30 s of prepared audio. They take turns on each file."""
    times: dict[str, list[float]] = {name: [] for name in systems}
    for file in files:
        samples, rate = stem_native.load(file)
        for name, system in systems.items():
            prepared = system.prepare(samples, rate)
            if not times[name]:
                system.analyse(*prepared)  # imports and just-in-time compilation
            start = time.process_time()
            system.analyse(*prepared)
            times[name].append((time.process_time() - start) * 30 * rate / samples.shape[1])
    return {name: 1000 * float(np.median(seconds)) for name, seconds in times.items()}


@cache
def _package_digest() -> str:
    files = sorted(Path(stem_native.__file__).parent.rglob("*"))
    sources = [file for file in files if file.is_file() and file.suffix != ".pyc"]
    return _digest(b"".join(file.read_bytes() for file in sources))


@cache
def _audio_digest(file: Path) -> str:
    """The decoded length is part of it, since it shows a change in how the file is trimmed."""
    return f"{_digest(file.read_bytes())}-{stem_native.load(file)[0].shape[1]}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
