"""Tracker modules, one of each title."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePosixPath

from ._repository import Clones, shuffled

MODULES = {".xm": 750, ".mod": 450, ".it": 220, ".s3m": 90}  # at most


def gather(clones: Clones) -> Iterator[tuple[str, bytes]]:
    repo, seen, counts = clones("michioxd/keygen-music"), set(), Counter[str]()
    for path in shuffled(repo.find(r"(?i)\.(xm|mod|it|s3m)$")):
        data, suffix = repo.read(path), PurePosixPath(path).suffix.lower()
        start = {".xm": 17, ".it": 4}.get(suffix, 0)
        title = re.sub(rb"\W", b"", data[start : start + 20].lower()) or len(data)
        if title not in seen and len(data) >= 15_000 and counts[suffix] < MODULES[suffix]:
            seen.add(title)
            counts[suffix] += 1
            yield repo.blobs[path][:10] + suffix, data
