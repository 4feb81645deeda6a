import json
import os
from contextlib import closing
from pathlib import Path

import pytest

from stem_native import StemError
from stem_native._library.results_file import ResultsFile
from stem_native._library.rows import to_row

STORED = Path(__file__).with_name("results-v1.jsonl").read_bytes()
STAMPS = [json.loads(line)["stem_tempo"] for line in STORED.splitlines()]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.jsonl"


def opened(path, **options):
    return closing(ResultsFile(str(path), options))


def rows_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize(
    "data",
    [
        STORED,
        STORED.rstrip(),
        b"\xef\xbb\xbf" + STORED.replace(b"\n", b"\r\n\r\n"),
        STORED + bytes(100),
    ],
)
def test_version_1_is_read_however_an_editor_saved_it(data, path):
    path.write_bytes(data)
    with opened(path) as store:
        found = store.lookup(STAMPS[0])
        assert (found.bpm, found.beats.tolist()) == (127.98, [0.25, 0.72])
        assert store.lookup(STAMPS[1]) is None
        store.add(STAMPS[1], "music/b.mp3", found)
    assert [row["bpm"] for row in rows_in(path)] == [127.98, 127.98]


def test_a_row_is_on_disk_at_once_and_has_one_more_key(path, waltz):
    with opened(path) as store:
        store.add(store.stamp("/a.mp3"), "a.mp3", waltz)
        [row] = rows_in(path)
    assert row.pop("stem_tempo")["version"] == 1
    assert row == to_row("a.mp3", waltz)


def test_a_result_holds_until_the_file_or_the_options_change(path, tmp_path, waltz):
    (song := tmp_path / "a.mp3").write_bytes(b"1234")

    def is_known(**options):
        with opened(path, **options) as store:
            known = store.lookup(stamp := store.stamp(str(song)))
            store.add(stamp, "a.mp3", waltz)
        assert len(rows_in(path)) == 1
        return known == waltz

    assert [is_known(), is_known(), is_known(hint=90), is_known(hint=90)] == [0, 1, 0, 1]
    os.utime(song, (5, 5))
    assert [is_known(hint=90), is_known(hint=90)] == [0, 1]
    song.write_bytes(b"12345")
    os.utime(song, (5, 5))
    assert not is_known(hint=90)


def test_a_line_cut_anywhere_is_mended(path, waltz):
    first = STORED.index(b"\n")
    for length in [*range(20), *range(20, len(STORED) - 1, 37), first, first + 1, first + 5]:
        path.write_bytes(STORED[:length])
        with opened(path) as store:
            store.add(store.stamp("/c.mp3"), "c.mp3", waltz)
        whole = ["music/a.mp3"] if length >= first else []
        assert [row["file"] for row in rows_in(path)] == [*whole, "c.mp3"]


def test_a_collection_that_has_moved_keeps_one_row_a_file(path, waltz):
    path.write_bytes(STORED)
    with opened(path) as store:
        store.add(store.stamp("/moved/music/a.mp3"), "music/a.mp3", waltz)
    assert [row["file"] for row in rows_in(path)] == ["music/b.mp3", "music/a.mp3"]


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
