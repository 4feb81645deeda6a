"""Cross-build the plugin, check each library, and pack it in dist/. `make plugins` runs this.

python -m platforms.plugins [TARGET...]
"""

import re
import sys
import zipfile
from pathlib import Path

import lief

from .zig import OLDEST_GLIBC, ROOT, TARGETS, ZIG, Target, build

ENTRY_POINT = "vampGetPluginDescriptor"
# Zig's linker for macOS cannot hide its own two marks, nor C++'s new and delete. Those are weak
# definitions, which the system's loader merges with the host's.
UNHIDDEN_ON_MACOS = r"__dso_handle|_mh_dylib_header|_Z(n[wa]m|d[la]Pvm?)(St11align_val_t)?"
SYSTEM_LIBRARIES = {
    "Linux": r"lib(c|m|dl|pthread)\.so\.\d|ld-linux-[\w-]+\.so\.\d",
    "Windows": r"(?i)(kernel32|ntdll|api-ms-win-crt-[\w-]+)\.dll",
    "Darwin": r"/usr/lib/libSystem\.B\.dylib",
}
FOLDERS = {
    "Linux": "~/vamp",
    "Windows": r"C:\Program Files\Vamp Plugins",
    "Darwin": "~/Library/Audio/Plug-Ins/Vamp",
}
INSTRUCTIONS = """\
stem-native's plugin finds the tempo, beats and bars in Sonic Visualiser and Audacity.

1. Copy {library}, stem-tempo.cat and stem-tempo.n3 into this folder. Make it if need be.

       {folder}

2. Start the program again. Look for Stem Tracker under Transform or Analyze.
"""
QUARANTINE = """
macOS blocks a downloaded library that Apple has not notarised. To allow this one, in Terminal:

    xattr -d com.apple.quarantine ~/Library/Audio/Plug-Ins/Vamp/stem-tempo.dylib
"""


def faults(library: Path, system: str) -> list[str]:
    """What would keep the library from loading on a bare system, or make it clash with a host."""
    binary, found = lief.parse(library), []
    if system == "Windows":
        exports = [entry.name for entry in binary.get_export().entries]
    else:
        exports = [symbol.name.removeprefix("_") for symbol in binary.exported_symbols]
    if system == "Darwin":
        exports = [name for name in exports if not re.fullmatch(UNHIDDEN_ON_MACOS, name)]
    if set(exports) != {ENTRY_POINT}:
        found.append(f"it exports {len(exports)} symbols, such as {exports[:12]}")
    needed = binary.libraries
    if system == "Darwin":
        needed = [each.name for each in needed if each.command != each.TYPE.ID_DYLIB]
    found += [f"it needs {n}" for n in needed if not re.fullmatch(SYSTEM_LIBRARIES[system], n)]
    if system == "Linux":
        minors = re.findall(rb"GLIBC_2\.(\d+)", library.read_bytes())
        if max(map(int, minors)) > int(OLDEST_GLIBC.partition(".")[2]):
            found.append(f"it needs a glibc later than {OLDEST_GLIBC}")
    return found


def pack(name: str, target: Target, library: Path) -> Path:
    (version,) = re.findall(r'\nversion = "(.*)"', (ROOT / "pyproject.toml").read_text())
    path = ROOT / "dist" / f"stem-tempo-vamp-{version}-{name}.zip"
    path.parent.mkdir(exist_ok=True)
    instructions = INSTRUCTIONS.format(library=target.library, folder=FOLDERS[target.system])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in (library, *sorted(ROOT.glob("vamp_plugin/stem-tempo.*"))):
            archive.write(file, file.name)
        archive.writestr("README.txt", instructions + QUARANTINE * (target.system == "Darwin"))
        archive.write(ROOT / "LICENSE", "licences/stem-native.txt")
        archive.write(library.with_name("vamp-sdk-licence.txt"), "licences/vamp-sdk.txt")
        runtimes = Path(ZIG).with_name("lib")
        archive.write(runtimes / "libcxx/LICENSE.TXT", "licences/libc++.txt")
        if target.system == "Windows":
            archive.write(runtimes / "libc/mingw/COPYING", "licences/mingw-w64.txt")
    return path


def main(names: list[str]) -> None:
    if not set(names) <= set(TARGETS):
        sys.exit(f"the targets are: {' '.join(TARGETS)}")
    for name in names or TARGETS:
        library = build(name)
        if found := faults(library, TARGETS[name].system):
            sys.exit(f"{library}: {'; '.join(found)}")
        print(pack(name, TARGETS[name], library).relative_to(ROOT))


if __name__ == "__main__":
    main(sys.argv[1:])
