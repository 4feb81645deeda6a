"""Windows's ways, imitated here. `make test-windows` runs the other tests under Wine too."""

import errno
import json
import sys
from types import SimpleNamespace

import pytest

from stem_native._cli import windows


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("*.wav", ["a.wav", "c.wav", "d.wav"]), ("c.?av", ["c.wav"]), ("x*.wav", ["x*.wav"])],
)
def test_wildcards_are_expanded_and_brackets_are_not(command, music, on_windows, pattern, names):
    folder = music.rename(music.with_name("Hits [1999]"))
    out = command(folder / pattern, "--format", "json", "--jobs", 1).out
    assert [json.loads(line)["file"] for line in out.splitlines()] == [
        str(folder / name) for name in names
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="it is about the other systems")
def test_elsewhere_a_star_is_part_of_a_name(command, music):
    assert command(music / "*.wav").status == 1


def test_only_a_failed_write_is_taken_for_a_closed_pipe(on_windows):
    assert windows.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))
    assert not windows.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a|b.wav"))
    assert not windows.is_closed_pipe(OSError(errno.ENOSPC, "No space left on device"))
