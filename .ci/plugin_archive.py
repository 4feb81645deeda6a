"""Repack the plugin in a wheel as a zip file, for people who have no Python.

python .ci/plugin_archive.py WHEEL FOLDER
"""

import sys
import zipfile
from pathlib import Path

wheel, folder = map(Path, sys.argv[1:])
_, version, *_, platform = wheel.stem.split("-")
path = folder / f"stem-tempo-vamp-{version}-{platform.split('.')[-1]}.zip"

with zipfile.ZipFile(wheel) as source:
    files = {Path(item.filename).name: item for item in source.infolist() if not item.is_dir()}
    plugin = [name for name, item in files.items() if "/_vamp/" in item.filename]
    if not plugin:
        sys.exit(f"{wheel} was built without the plugin")
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in (*plugin, "LICENSE"):
            archive.writestr(name, source.read(files[name]))
print(path)
