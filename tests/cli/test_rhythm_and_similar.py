import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import stem_native
from grooves import play
from media import save_wav
from stem_native._library.job import AnalysisJob
from stem_native._library.row_log import RowLog
from stem_native._rhythm import search
from stem_native._rhythm.job import RhythmJob

RATE = 22050
SONGS = [("rock", 120), ("rock", 100), ("house", 124), ("dembow", 96), ("shuffle", 110)]
SEARCH = ("similar", "songs/rock120.wav", "songs", "-j", 1)
STORED = (*SEARCH, "--results", "r.jsonl")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grooves")
    for name, bpm in SONGS:
        save_wav(folder / f"{name}{bpm}.wav", play(name, bpm, bars=5, rate=RATE)[0], RATE)
    save_wav(folder / "silence.wav", np.zeros(RATE), RATE)
    return folder


@pytest.fixture(autouse=True)
def songs(originals, tmp_path):
    return Path(shutil.copytree(originals, tmp_path / "songs"))


def names(run):
    return [Path(line.split("BPM  ")[1]).stem for line in run.out.splitlines()]


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail(f"{name} was called"))


def test_the_grid_is_the_pattern_that_was_played(command):
    title, counts, *rows = command("rhythm", "songs/rock120.wav").out.splitlines()
    assert title.startswith("songs/rock120.wav: 120.00 BPM, 4 beats a bar, swing 0.50")
    assert counts.strip() == "| 1 e & a | 2 e & a | 3 e & a | 4 e & a |"
    assert (
        rows[-1].replace("o", ".").replace("x", "X").strip()
        == "20-110 Hz | X . . . | . . . . | X . X . | . . . . |"
    )


def test_a_shuffle_is_shown_in_triplets(command):
    _, counts, top, *_ = command("rhythm", "songs/shuffle110.wav").out.splitlines()
    assert counts.strip() == "| 1 & a | 2 & a | 3 & a | 4 & a |"
    assert [mark != "." for mark in top.split("|")[1].split()] == [True, False, True]


def test_json_has_a_line_for_every_file_and_is_the_same_when_stored(command, songs, monkeypatch):
    (songs / "broken.mp3").touch()
    run = command("rhythm", "songs", "-f", "json", "-j", 2, "--results", "r.jsonl")
    rows = {Path(row.pop("file")).stem: row for row in map(json.loads, run.out.splitlines())}
    assert run.status == 1 and list(rows["broken"]) == ["error"]
    assert rows["silence"] == {"bpm": None, "reason": "digital silence"}
    assert rows["rock120"] == stem_native.rhythm(songs / "rock120.wav").to_dict()
    forbid(monkeypatch, RhythmJob, "run")
    again = command("rhythm", Path("songs/rock120.wav"), "-f", "json", "--results", "r.jsonl")
    assert again.out in run.out and again.status == 0


def test_the_same_groove_comes_first_and_the_song_and_silence_not_at_all(command):
    found = names(run := command(*SEARCH))
    assert (run.status, found[0], len(found)) == (0, "rock100", 4)
    assert names(command(*SEARCH, "--within", "5%")) == ["house124"]
    assert "no other recording has a tempo within 1 %" in command(*SEARCH, "--within", 1).err


def test_python_json_and_csv_give_the_vectors_dot_product(command):
    one, other = (stem_native.rhythm(f"songs/rock{bpm}.wav") for bpm in (120, 100))
    (match,) = stem_native.similar("songs/rock120.wav", "songs", count=1, jobs=1)
    likeness = pytest.approx(one.vector @ other.vector, abs=0.003)
    assert match == (str(Path("songs/rock100.wav")), likeness, other.bpm)
    row = json.loads(command(*STORED, "-n", 1, "-f", "json").out)
    assert row == {"file": match.path, "likeness": round(match.likeness, 4), "bpm": match.bpm}
    (cells,) = csv.DictReader(command(*STORED, "-n", 1, "-f", "csv").out.splitlines())
    assert cells == {key: str(value) for key, value in row.items()}


def test_a_second_search_reads_only_the_index_though_a_file_is_broken(command, songs, monkeypatch):
    (songs / "broken.mp3").touch()
    first = command(*STORED)
    assert first == command(*SEARCH) and first.status == 1 and "broken.mp3" in first.err
    forbid(monkeypatch, RowLog, "scan")
    forbid(monkeypatch, search, "listen")
    assert command(*STORED) == first
    assert names(command("similar", "songs/rock120.wav", "--results", "r.jsonl")) == names(first)


def test_a_search_follows_the_library_as_it_changes(command, songs):
    command(*STORED)
    shutil.copy(songs / "rock120.wav", songs / "dembow96.wav")
    (songs / "rock100.wav").rename(songs / "renamed.wav")
    for search_ in (STORED, ("similar", "songs/rock120.wav", "--results", "r.jsonl")):
        assert names(run := command(*search_))[:2] == ["dembow96", "renamed"]
        assert len(names(run)) == 4 and run.out.startswith(" 1.00  120.00 BPM")


def test_other_commands_share_the_rows_and_keep_their_rhythms(command, songs, monkeypatch):
    command("songs", "-j", 1, "--results", "r.jsonl")
    assert "holds no rhythms" in command("similar", "songs/rock120.wav", "--results", "r.jsonl").err
    first = command(*STORED)
    forbid(monkeypatch, AnalysisJob, "run")
    forbid(monkeypatch, RhythmJob, "run")
    (songs / "house124.wav").rename(songs / "moved.wav")
    assert command("songs", "-j", 1, "--results", "r.jsonl").status == 0
    assert command(*STORED).out == first.out.replace("house124", "moved")
    assert len(Path("r.jsonl").read_text().splitlines()) == len(SONGS) + 1


def test_other_flags_do_not_use_the_index(command):
    command(*STORED)
    assert " 50.00 BPM" in command(*STORED, "--max-bpm", 65).out


def test_a_damaged_index_is_made_again_and_a_stranger_is_left_alone(command, monkeypatch):
    first, index = command(*STORED), Path("r.jsonl.grooves")
    whole = index.read_bytes()
    forbid(monkeypatch, RhythmJob, "run")
    for length in (0, 30, len(whole) - 1):
        index.write_bytes(whole[:length])
        assert command(*STORED) == first and index.read_bytes() == whole
    index.write_text("my notes")
    run = command(*STORED)
    assert run.out == first.out and "left alone" in run.err and index.read_text() == "my notes"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["songs/rock120.wav"], 2, "name the music to search"),
        (["songs/rock120.wav", "songs", "--within", "-1"], 2, "not a percentage"),
        (["songs/silence.wav", "songs"], 1, "silence.wav: it has no tempo"),
        (["gone.wav", "songs"], 1, "gone.wav: no such file"),
        (["songs/rock120.wav", "--results", "typo.jsonl"], 1, "typo.jsonl: no such results file"),
    ],
)
def test_a_search_that_cannot_be_made_says_why(command, arguments, status, cause):
    run = command("similar", *arguments)
    assert (run.status, run.out) == (status, "") and cause in run.err
    assert not Path("typo.jsonl").exists()


def test_python_warns_of_a_bad_file_and_refuses_bad_arguments(songs):
    song = songs / "rock120.wav"
    with pytest.warns(UserWarning, match="gone.wav"):
        assert stem_native.similar(song, [songs / "gone.wav"]) == []
    for paths, options in [(None, {}), ([3], {}), (songs, {"within": -1}), (songs, {"count": 0})]:
        with pytest.raises(stem_native.StemError):
            stem_native.similar(song, paths, **options)
