"""Check that an sdist and a wheel hold what git tracks and what the build makes, and nothing else.

python .ci/check_contents.py SDIST WHEEL
"""

import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

PLUGIN = ("stem-tempo.so", "stem-tempo.cat", "stem-tempo.n3", "vamp-sdk-licence.txt")


def differences(archive, found, wanted):
    yield from (f"{archive} lacks {name}" for name in sorted(wanted - found))
    yield from (f"{archive} has a stray {name}" for name in sorted(found - wanted))


def check_sdist(path, tracked):
    with tarfile.open(path) as archive:
        found = {name.partition("/")[2] for name in archive.getnames()}
    wanted = {name for name in tracked if not name.startswith((".ci/", ".github/"))}
    return differences(path.name, found, wanted | {"PKG-INFO"})


def check_wheel(path, tracked):
    with zipfile.ZipFile(path) as archive:
        files = (name for name in archive.namelist() if not re.search(r"/$|\.dist-info/", name))
        found = {re.sub(r"\.cpython-[^.]+", "", name) for name in files}
    wanted = {name.removeprefix("python/") for name in tracked if name.startswith("python/")}
    built = {"stem_native/_core.so", *(f"stem_native/_vamp/{name}" for name in PLUGIN)}
    return differences(path.name, found, wanted | built)


if __name__ == "__main__":
    sdist, wheel = map(Path, sys.argv[1:])
    tracked = subprocess.check_output(["git", "ls-files"], text=True).splitlines()
    sys.exit("\n".join([*check_sdist(sdist, tracked), *check_wheel(wheel, tracked)]) or None)
