import errno
import json
import os
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from stem_native import StemError, StemSettings, TrackerSettings
from stem_native._library import lock
from stem_native._library.digest import digest
from stem_native._library.job import AnalysisJob
from stem_native._library.results_file import ResultsFile, Stamp
from stem_native._library.rows import Summary, to_row

STORED = Path(__file__).with_name("results-v1.jsonl").read_bytes()
A = Stamp("music/a.mp3", "/music/a.mp3", 4096, 1700000000.25)
B = Stamp("music/b.mp3", "/music/b.mp3", 0, 1700000000.25)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("stem_native._library.job.__version__", "0.1.0")  # as in STORED
    monkeypatch.chdir(tmp_path)
    return tmp_path / "results.jsonl"


def opened(path, method="stem", **options):
    return closing(ResultsFile(str(path), AnalysisJob({"method": method, **options})))


def rows_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.fixture
def run(path, waltz):
    """Stores each file's text as its tempo. Gives the tempi that were known, or else None."""

    def run(*files, **options):
        known = []
        with opened(path, **options) as store:
            for file in files:
                known.append((found := store.recall(stamp := store.stamp(file))) and found.bpm)
                if found is None:
                    store.add(
                        stamp, replace(waltz, bpm=float(Path(file).read_text())), digest(file)
                    )
        return known

    return run


@pytest.mark.parametrize(
    "data",
    [
        STORED,
        STORED.rstrip(),
        b"\xef\xbb\xbf" + STORED.replace(b"\n", b"\r\n\r\n"),
        STORED + bytes(100),
    ],
)
def test_the_first_releases_file_is_read_however_an_editor_saved_it(data, path):
    path.write_bytes(data)
    with opened(path) as store:
        found = store.recall(A)
        assert (found.bpm, found.beats.tolist()) == (127.98, [0.25, 0.72])
        assert store.recall(B) is None
        store.add(B, found, None)
    assert [row["bpm"] for row in rows_in(path)] == [127.98, 127.98]


def test_the_first_releases_rows_stay_as_they_are_beside_another_methods(path, waltz):
    path.write_bytes(STORED)
    for _ in range(2):
        with opened(path, "tracker") as store:
            store.add(A, waltz, None)
    assert path.read_bytes().startswith(STORED)
    assert [row.get("method") for row in rows_in(path)] == ["stem", None, "tracker"]


def test_a_row_is_on_disk_at_once_and_has_one_more_key(path, waltz):
    with opened(path) as store:
        store.add(A, waltz, None)
        [row] = rows_in(path)
    assert row.pop("stem_tempo")["version"] == 1
    assert row == to_row("music/a.mp3", waltz)


def test_a_result_holds_until_the_sound_or_the_options_change(run, path):
    (song := Path("a")).write_text("100")
    assert run("a") + run("a") + run("a", hint=90) + run("a", hint=90) == [None, 100, None, 100]
    os.utime(song, (5, 5))
    assert run("a", hint=90) == [100]
    song.write_text("101")
    assert run("a", hint=90) == [None]
    assert len(rows_in(path)) == 1


@pytest.mark.parametrize(
    ("method", "settings"),
    [("stem", StemSettings(harmonics=(2,))), ("tracker", TrackerSettings(bar_lengths=(3, 4)))],
)
def test_settings_are_among_the_options(method, settings, run):
    Path("a").write_text("100")
    assert run("a", method=method) + run("a", method=method, settings=type(settings)()) == [
        None,
        100,
    ]
    assert run("a", method=None, settings=settings) == [None]
    assert run("a", method=method, settings=settings) == [100]


def test_each_method_keeps_its_own_row(run, path):
    Path("a").write_text("100")
    assert [run("a", method=m) for m in ("stem", "tracker") * 2] == [[None], [None], [100], [100]]
    assert len(rows_in(path)) == 2


def test_a_file_that_is_moved_or_copied_keeps_its_result(run, path):
    Path("a").write_text("100")
    run("a")
    Path("a").rename("b")
    Path("c").write_text("100")
    assert run("b", "c") == [100, 100]
    assert [row["file"] for row in rows_in(path)] == ["b", "c"]


def test_files_that_swap_names_keep_their_own_results(run):
    for name, text, time in [("a", "100", 1), ("b", "130", 2)]:
        Path(name).write_text(text)
        os.utime(name, (time, time))
    run("a", "b")
    for old, new in ["ac", "ba", "cb"]:
        Path(old).rename(new)
    assert run("a", "b") == run("a", "b") == [130, 100]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes any bytes for a name")
def test_names_that_are_spelled_out_alike_are_two_files(run, path):
    names = [os.fsdecode(b"caf\xe9"), "caf\\xe9"]
    for name, text in zip(names, ["100", "130"], strict=True):
        Path(name).write_text(text)
        os.utime(name, (5, 5))
    assert run(*names) + run(*names) + run(*names) == [None, None, 100, 130, 100, 130]
    assert [row["file"] for row in rows_in(path)] == ["caf\\xe9"] * 2


def test_a_line_cut_anywhere_is_mended(path, waltz):
    first = STORED.index(b"\n")
    for length in [*range(20), *range(20, len(STORED) - 1, 37), first, first + 1, first + 5]:
        path.write_bytes(STORED[:length])
        with opened(path) as store:
            store.add(store.stamp("c.mp3"), waltz, None)
        whole = ["music/a.mp3"] if length >= first else []
        assert [row["file"] for row in rows_in(path)] == [*whole, "c.mp3"]


def test_a_collection_that_has_moved_keeps_one_row_a_file(path, waltz):
    path.write_bytes(STORED)
    with opened(path) as store:
        store.add(A._replace(path="/moved/music/a.mp3"), waltz, None)
    assert [row["file"] for row in rows_in(path)] == ["music/b.mp3", "music/a.mp3"]


def test_one_run_at_a_time_may_write(path):
    with opened(path), pytest.raises(StemError, match="another run is writing"):
        opened(path)
    opened(path).thing.close()


def test_windows_locks_one_byte_that_no_reader_needs(tmp_path, monkeypatch):
    held = set()

    def locking(descriptor, mode, count):
        region = os.lseek(descriptor, 0, os.SEEK_CUR), count
        if mode == "lock" and region in held:
            raise OSError(errno.EACCES, "Permission denied")
        (held.add if mode == "lock" else held.remove)(region)

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(lock, "sys", SimpleNamespace(platform="win32"))
    with opened(tmp_path / "r"):
        assert held == {(1 << 40, 1)}
        with pytest.raises(StemError, match="another run is writing"):
            opened(tmp_path / "r")
    assert not held


@pytest.mark.parametrize(
    "data",
    [
        b"my notes",
        b"file,bpm\na.mp3,120\n",
        b'{"file": "a.mp3", "bpm": 120}',
        b'{"stem_tempo": 1}\n',
        b"[" * 100_000,
        bytes(100),
        b"{\n",
        STORED + b"my notes",
        STORED.decode().encode("utf-16"),
        STORED.replace(b"\n", b"\r"),
        STORED.replace(b"b.mp3", b"\xe9.mp3"),
        STORED.replace(b"127.98", b"127,98"),
        STORED.replace(b'"version": 1', b'"version": 2'),
    ],
    ids=range(13),
)
def test_a_file_that_is_not_ours_is_left_as_it_is(data, path):
    path.write_bytes(data)
    with pytest.raises(StemError, match=r"results\.jsonl: line \d"):
        opened(path)
    assert path.read_bytes() == data


@pytest.mark.parametrize("part", [{"start": 30}, {"duration": 10}])
def test_an_excerpt_never_replaces_a_whole(part, run, path):
    Path("a").write_text("100")
    assert run("a") + run("a", **part) + run("a") + run("a", **part) == [None, None, 100, 100]
    with opened(path, start=999) as store:
        store.add(store.stamp("a"), StemError("cannot start at 999 s"), None)
    assert run("a") == [100]
    assert len(rows_in(path)) == 2


def test_a_row_whose_times_are_damaged_is_analysed_again(run, path):
    Path("a").write_text("100")
    run("a")
    path.write_text(path.read_text().replace('"beats": [0.75,', '"beats": [0.75;'))
    assert run("a") + run("a") == [None, 100]


@pytest.mark.parametrize("key", ["size", "modified", "audio", "options"])
@pytest.mark.parametrize("value", [[], {}, None])
def test_a_row_whose_stamp_is_damaged_does_no_harm(key, value, run, path):
    Path("a").write_text("100")
    run("a")
    (row,) = rows_in(path)
    path.write_text(json.dumps(row | {"stem_tempo": row["stem_tempo"] | {key: value}}) + "\n")
    assert run("a") in ([None], [100])
    assert run("a") == [100]


def test_a_name_that_looks_like_times_is_read_whole(path, waltz):
    stamp = A._replace(path='/"beats": [1], "grid": [2], ".mp3')
    with opened(path) as store:
        store.add(stamp, waltz, None)
    with opened(path) as store:
        assert store.recall(stamp) == waltz


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, Summary(90.0, "7/8", "bars?", 0.25)),
        ({"bpm": None}, Summary(None, "", "", 1.0)),
        ({"bpm": "90"}, None),
        ({"confidence": "high"}, None),
        ({"metres": [7, 8]}, None),
    ],
)
def test_an_unchanged_file_has_a_summary_unless_its_row_is_damaged(change, expected, path, waltz):
    sure = {"confidence": 0.75, "beat_confidence": 0.95, "bar_confidence": 0.25}
    with opened(path) as store:
        store.add(A, replace(waltz, bpm=90.0, beats_per_bar=7, metres=[(0, 7, 8)], **sure), None)
    path.write_text(json.dumps(rows_in(path)[0] | change) + "\n")
    with opened(path) as store:
        assert store.summary(A) == expected
        assert store.summary(A._replace(size=1)) is store.summary(B) is None
