"""Reading files out of a git clone, and naming them."""

import re
import subprocess
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath


class Repository:
    """The newest version of every file that a clone holds, deleted ones too."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        held = self._git("cat-file", "--batch-all-objects", "--batch-check=%(objectname)").split()
        flags = "--all --raw -z --root --no-renames --no-abbrev --format= --reverse"
        log = self._git("log", *flags.split())
        found = re.findall(rb":\d+ \d+ \w+ (\w+) [AM]\0([^\0]+)", log)
        found += re.findall(rb"blob (\w+)\t([^\0]+)", self._git("ls-tree", "-rz", "HEAD"))
        newest, present = {path.decode(errors="replace"): blob for blob, path in found}, set(held)
        self.blobs = {p: blob.decode() for p, blob in sorted(newest.items()) if blob in present}

    def find(self, pattern: str) -> list[str]:
        return [path for path in self.blobs if re.search(pattern, path)]

    def read(self, path: str) -> bytes:
        return self._git("cat-file", "blob", self.blobs[path])

    def text(self, path: str) -> str:
        return self.read(path).decode("utf-8-sig", "replace")

    def _git(self, *arguments: str) -> bytes:
        return subprocess.check_output(["git", "-C", self._folder, *arguments])


Clones = Callable[[str], Repository]


def stem(path: str) -> str:
    return PurePosixPath(path).stem


def safe(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII).strip("_")


def shuffled(paths: Iterable[str]) -> list[str]:
    return sorted(paths, key=lambda path: zlib.crc32(path.lower().encode()) % 1000)
