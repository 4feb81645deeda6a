import os
import sys
from pathlib import Path

import pytest

from hosts.common import plugin_folder
from stem_native import _plugin

LIBRARY, USUAL = {
    "linux": ("stem-tempo.so", "vamp"),
    "win32": ("stem-tempo.dll", "Vamp Plugins"),
    "darwin": ("stem-tempo.dylib", "Library/Audio/Plug-Ins/Vamp"),
}[sys.platform]
FILES = sorted([LIBRARY, "stem-tempo.cat", "stem-tempo.n3"])


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    plugin_folder()
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.delenv("VAMP_PATH", raising=False)
    return tmp_path


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def assert_installed(folder):
    for name in FILES:
        assert (folder / name).read_bytes() == (plugin_folder() / name).read_bytes()


def test_path_names_the_folder_with_the_plugin(command):
    status, out, err = command("plugin", "path")
    assert (status, err) == (0, "")
    assert set(FILES) <= set(names(Path(out.removesuffix("\n"))))


def test_install_says_where_and_what_to_click(command, home):
    status, out, err = command("plugin", "install")
    assert (status, err) == (0, "")
    assert names(home / USUAL) == FILES
    assert_installed(home / USUAL)
    assert all(words in out for words in (str(home / USUAL), "Sonic Visualiser", "Audacity"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot replace an open file")
def test_an_upgrade_leaves_a_running_host_its_old_library(command, home):
    (home / USUAL).mkdir(parents=True)
    (library := home / USUAL / LIBRARY).write_bytes(b"old")
    with library.open("rb") as loaded:
        assert command("plugin", "install").status == 0
        assert loaded.read() == b"old"
    assert_installed(home / USUAL)


def test_uninstall_removes_only_its_own_files(command, home):
    command("plugin", "install")
    for name in ("other.so", "stem-tempo.txt"):
        (home / USUAL / name).touch()
    status, out, _ = command("plugin", "uninstall")
    assert status == 0
    assert all(name in out for name in FILES)
    assert names(home / USUAL) == ["other.so", "stem-tempo.txt"]

    status, out, _ = command("plugin", "uninstall")
    assert status == 0
    assert "not installed" in out


def test_a_folder_that_hosts_do_not_search_gets_a_warning(command, home):
    folder = home / "my plugins/né"
    status, _, err = command("plugin", "install", "--dir", "my plugins/né")
    assert status == 0
    assert_installed(folder)
    assert str(folder) in err
    assert "VAMP_PATH" in err
    assert not (home / USUAL).exists()
    assert command("plugin", "uninstall", "--dir", folder).status == 0
    assert names(folder) == []


@pytest.mark.skipif(sys.platform != "linux", reason="the folder is Linux's")
def test_another_usual_folder_gets_none(command, home):
    assert command("plugin", "install", "--dir", home / ".vamp").err == ""


@pytest.mark.parametrize(("searched", "used"), [("a:b", "a"), (":b", "b"), (f"a:{USUAL}", USUAL)])
def test_vamp_path_chooses_the_folder(command, home, monkeypatch, searched, used):
    monkeypatch.setenv("VAMP_PATH", searched.replace(":", os.pathsep))
    assert command("plugin", "install").err == ""
    assert names(home) == [Path(used).parts[0]]
    assert_installed(home / used)
    command("plugin", "uninstall")
    assert names(home / used) == []


@pytest.fixture
def package(home, monkeypatch):
    """Stands in for the package's own folder."""
    (folder := home / "package").mkdir()
    monkeypatch.setattr(_plugin, "_PACKAGED", folder)
    return folder


def test_the_packages_own_copy_is_never_removed(command, package, monkeypatch):
    for name in FILES:
        (package / name).touch()
    status, _, err = command("plugin", "uninstall", "--dir", package)
    assert status == 1
    assert "pip" in err
    monkeypatch.setenv("VAMP_PATH", str(package))
    assert command("plugin", "uninstall").status == 0
    assert names(package) == FILES


@pytest.mark.parametrize("action", ["install", "path"])
def test_a_package_built_without_the_plugin_says_what_to_do(command, package, action):
    status, out, err = command("plugin", action)
    assert (status, out) == (1, "")
    assert "vamp-plugin-sdk" in err


@pytest.mark.parametrize("obstacle", [USUAL, f"{USUAL}/{LIBRARY}/file"])
def test_something_in_the_way_is_named(command, home, obstacle):
    (home / obstacle).parent.mkdir(parents=True, exist_ok=True)
    (home / obstacle).touch()
    status, out, err = command("plugin", "install")
    assert (status, out) == (1, "")
    assert str(home / obstacle.removesuffix("/file")) in err


@pytest.mark.parametrize("arguments", [(), ("remove",), ("install", "--dir", "")])
def test_wrong_usage(command, arguments):
    assert command("plugin", *arguments).status == 2
