"""Audio as bytes, as an open file, and under names that need care."""

import gzip
import io
import os
import zipfile

import numpy as np
import pytest

from media import encode
from signals import RATE, drums
from stem_native import StemError, analyze, load
from systems import posix

SAMPLES = np.round(drums(120, 2) * 32768) / np.float32(32768)
FLAC = encode(SAMPLES, "flac", "flac")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.flac").write_bytes(FLAC)
    return tmp_path / "song.flac"


def assert_is_the_song(source):
    samples, rate = load(source)
    assert rate == RATE
    np.testing.assert_array_equal(samples, [SAMPLES])


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview, io.BytesIO])
def test_a_file_in_memory(kind):
    assert_is_the_song(kind(FLAC))


@pytest.mark.parametrize("in_memory", [False, True])
def test_an_open_file_is_read_whole_and_left_as_it_was(path, in_memory):
    with io.BytesIO(FLAC) if in_memory else path.open("rb") as file:
        file.seek(100)
        assert_is_the_song(file)
        assert file.read(10) == FLAC[100:110]


def test_an_open_file_is_not_mistaken_for_what_has_its_name(path, tmp_path):
    (tmp_path / "song.gz").write_bytes(gzip.compress(FLAC))
    with gzip.open(tmp_path / "song.gz") as file:
        assert_is_the_song(file)
    with zipfile.ZipFile(tmp_path / "songs.zip", "w") as archive:
        archive.writestr("song.flac", FLAC)
    with zipfile.ZipFile(tmp_path / "songs.zip") as archive, archive.open("song.flac") as file:
        assert_is_the_song(file)


@posix  # Windows cannot replace an open file
def test_an_open_file_is_not_mistaken_for_what_took_its_name(path, tmp_path):
    (tmp_path / "song.gz").write_bytes(gzip.compress(FLAC))
    with path.open("rb") as file:
        (tmp_path / "song.gz").replace(path)
        assert_is_the_song(file)


def test_bytes_that_are_a_name_stay_a_name(path):
    assert_is_the_song(os.fsencode(path))
    with pytest.raises(StemError, match=r"^missing\.mp3: no such file"):
        load(b"missing.mp3")


def test_a_tilde_is_the_home_folder(path, monkeypatch):
    monkeypatch.setenv("HOME", str(path.parent))
    monkeypatch.setenv("USERPROFILE", str(path.parent))
    assert_is_the_song("~/song.flac")


def test_open_files_that_cannot_be_read(path, tmp_path):
    with path.open() as text, pytest.raises(StemError, match=r"song\.flac: .*open as text"):
        load(text)
    with (tmp_path / "new").open("wb") as new, pytest.raises(StemError, match="for writing"):
        load(new)
    with pytest.raises(StemError, match="is closed"):
        load(new)
    with pytest.raises(StemError, match="the file in memory: the file is empty"):
        load(b"")


@pytest.mark.parametrize(
    "arguments",
    [
        {"source": b"\0junk" * 100_000},
        {"source": b"junk " * 100_000},
        {"source": "junk " * 100_000},
        {"source": "one line\nand another"},
        {"source": FLAC, "sample_rate": RATE},
        {"source": RATE, "sample_rate": SAMPLES.tolist()},
        {"source": SAMPLES, "sample_rate": FLAC},
        {"source": FLAC, "method": "x\n" * 1000},
        {"source": FLAC, "settings": FLAC},
        {"source": FLAC, "hint": np.eye(20)},
    ],
    ids=lambda arguments: "",
)
def test_no_message_quotes_more_than_a_line(arguments):
    with pytest.raises(StemError) as error:
        analyze(**arguments)
    assert len(str(error.value)) < 250
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("start", [2, 60])
@pytest.mark.parametrize("duration", [None, 0, 10])
def test_a_start_past_the_end_gives_the_length(path, start, duration):
    for source in [(path,), (SAMPLES, RATE)]:
        with pytest.raises(StemError, match=rf"cannot start at {start} s: .* only 2\.0 s long"):
            analyze(*source, start=start, duration=duration)
