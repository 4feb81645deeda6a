"""Pairing audio, labels and estimates, and reporting what is left over."""

import cProfile
import unicodedata
from pathlib import Path

import pytest

from stem_native import StemError
from stem_native.evaluation import evaluate
from stem_native.evaluation._labels.annotation import Annotation, Entry
from stem_native.evaluation._labels.collection import read_collection
from stem_native.evaluation._labels.names import Directory
from stem_native.evaluation._labels.pairing import Role, match


def paired(root, **options):
    return {clip.name: clip.bpm for clip in read_collection(root, **options).clips if clip.audio}


@pytest.mark.parametrize(
    "name",
    [
        "rock/Café.00010.mp3",
        "Café.00010",
        "CAFÉ.00010.WAV",
        "./rock/Café.00010.mp3",
        r"C:\Users\me\Rock\Café.00010.mp3",
        "/elsewhere/audio/Café.00010.mp3",
        unicodedata.normalize("NFD", "Café.00010.mp3"),
    ],
)
def test_ways_to_name_a_recording(folder, name):
    audio = {"rock/Café.00010.mp3": "", "rock/Café.00011.mp3": ""}
    assert paired(folder(audio | {"labels.csv": f"{name},99"})) == {"rock/Café.00010.mp3": 99}


def test_folders_and_extensions_tell_namesakes_apart(folder):
    labels = {"01.mp3": 70, "01.wav": 80, "jazz/01.mp3": 90, "rock/01.mp3": 100}
    table = "".join(f"{name},{bpm}\n" for name, bpm in labels.items())
    assert paired(folder(dict.fromkeys(labels, "") | {"labels.csv": table})) == labels


def test_a_label_never_moves_to_a_namesake_in_another_folder(folder):
    files = {"jazz/02.mp3": "", "rock/01.mp3": "", "labels.csv": "jazz/01.mp3,90\njazz/02.mp3,80"}
    assert paired(folder(files)) == {"jazz/02.mp3": 80}


def test_files_beside_the_audio(folder):
    labels = {
        "a.BPM": "100",
        "a.beats": "1\n2\n3",
        "b.mp3.bpm.txt": "110",
        "c.txt": "60\t120\t0.4",
        "d.beats": "0\n0.5\n1\n2.5",
        "._a.bpm": b"\0\5\26\7",
    }
    root = folder(dict.fromkeys(["a.mp3", "b.mp3", "c.mp3", "d.mp3"], "") | labels)
    assert paired(root) == {"a.mp3": 100, "b.mp3": 110, "c.mp3": 120, "d.mp3": 120}
    assert read_collection(root).clips[0].label.beats == (1, 2, 3)


def test_a_folder_of_labels_with_a_subfolder_for_each_kind(folder):
    root = folder({"audio/a.mp3": "", "notes/tempo/a.bpm": "100", "notes/beats/a.beats": "1\n2"})
    (clip,) = read_collection(root / "audio", labels=root / "notes").clips
    assert (clip.name, clip.bpm, clip.label.beats) == ("a.mp3", 100, (1, 2))


def test_the_table_outranks_the_files_beside_the_audio(folder):
    root = folder({"a.mp3": "", "a.bpm": "50", "a.beats": "1\n2", "labels.csv": "a.mp3,100"})
    (clip,) = read_collection(root).clips
    assert (clip.bpm, clip.label.beats) == (100, (1, 2))


def test_results_in_the_folder_are_not_taken_for_labels(folder):
    root = folder({"a.mp3": "", "a.beats": "1\n2\n3", "theirs/a.bpm": "100"})
    found = evaluate(root, results=[root / "theirs"])
    assert (found.labels.tolist(), found.estimates["theirs"].tolist()) == ([60], [100])


def test_nothing_is_dropped_in_silence(folder):
    audio = ["a.mp3", "blank.mp3", "extra.mp3", "same.mp3", "two.mp3", "x/twin.mp3", "y/twin.mp3"]
    labels = "a,100\nblank,\ngone,100\nsame,90\nsame,90\ntwo,80\ntwo,81\ntwin,70\n"
    files = {"labels.csv": labels, "r.csv": "a,100\nstray,100\n", "a.txt": "la la la"}
    root = folder(dict.fromkeys(audio, "") | files)
    found = evaluate(root, results=[root / "r.csv"])
    assert found.files == ("a.mp3", "gone", "same.mp3")
    assert found.scores["r"]["acc1"] == pytest.approx(100 / 3)
    assert {(file, cause.replace(str(root / "r.csv"), "R")) for cause, file in found.problems} == {
        (str(root / "a.txt"), "passed over, because it holds no tempo and no beats"),
        ("blank.mp3", "a label with no tempo, left out"),
        ("extra.mp3", "audio with no label, left out"),
        ("gone", "a label with no audio"),
        ("gone", "no estimate in R, counted as wrong"),
        ("same.mp3", "a label given twice, counted once"),
        ("same.mp3", "no estimate in R, counted as wrong"),
        ("stray", "an estimate in R with no label"),
        ("twin (x/twin.mp3, y/twin.mp3)", "a label that matches more than one recording, left out"),
        ("two.mp3", "a label given twice with different values, left out"),
        ("x/twin.mp3", "audio with no label, left out"),
        ("y/twin.mp3", "audio with no label, left out"),
    }


def test_two_estimates_that_differ_count_as_wrong(folder):
    root = folder({"a.mp3": "", "labels.csv": "a,100", "r.csv": "a,100\nA.mp3,50"})
    found = evaluate(root, results=[root / "r.csv"])
    assert found.scores["r"]["acc2"] == 0
    assert "given twice with different values" in found.problems[0].cause


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({"a.mp3": ""}, {}, "no labels.csv"),
        ({"labels.csv": "file,bpm"}, {}, "it holds no labels"),
        ({"labels.csv": "a,90", "labels.tsv": "a\t90"}, {}, "both labels.csv and labels.tsv"),
        ({"a.mp3": "", "labels.csv": "b,90"}, {}, "no audio matches any label, such as 'b'"),
        ({"a.mp3": "", "a.bpm": "fast"}, {}, "a.bpm: no line starts with a tempo"),
        ({"a.bpm": "90"}, {"column": "bpm"}, "no table"),
        (
            {"a.bpm": "90"},
            {"labels": "nowhere.csv"},
            "nowhere.csv: cannot read: (no such file|file not found)",
        ),
        ({"a.bpm": "90"}, {"methods": ["fast"]}, "method must be one of"),
        ({"a.bpm": "90"}, {"methods": ["stem", "stem"]}, "two rows would be named 'stem'"),
        ({"a.bpm": "90"}, {"results": [3]}, "must be a path"),
    ],
)
def test_refusals(folder, files, options, message):
    with pytest.raises(StemError, match=message):
        evaluate(folder(files), **options)


BEATS = "0.5\n1\n1.5\n2\n"


@pytest.mark.parametrize(
    ("audio", "label", "other_audio", "other_label"),
    [
        ("blues/blues.00000.au", "gtzan_blues_00000", "rock/rock.00000.au", "gtzan_rock_00000"),
        ("SMC_001.wav", "SMC_001_2_1_1_a", "SMC_002.wav", "SMC_002_1_1_1_a"),
        ("10332517.clip.mp3", "10332517", "1033251.clip.mp3", "1033251"),
        ("000/000002.mp3", "2", "000/000020.mp3", "20"),
        ("01 Help!.flac", "01_-_Help", "02 Help!.flac", "02_-_Help"),
    ],
)
@pytest.mark.parametrize("in_a_table", [False, True])
def test_names_as_data_sets_ship_them(folder, audio, label, other_audio, other_label, in_a_table):
    table = {"labels.csv": f"id,bpm\n{label},120\n{other_label},80"}
    files = {f"notes/{label}.txt": BEATS, f"notes/{other_label}.bpm": "80"}
    root = folder({audio: "", other_audio: ""} | (table if in_a_table else files))
    assert paired(root) == {audio: 120, other_audio: 80}
    assert [cause for cause, _ in read_collection(root).problems] == [
        "a label paired with the only recording that has a like name"
    ] * 2


@pytest.mark.parametrize(
    ("audio", "label"),
    [
        (["blues.00001.au", "rock.00001.au"], "1"),
        (["Love Me Do.mp3"], "Love"),
        (["take 1 remix.mp3"], "take 1.mp3"),
        (["000020.mp3"], "2"),
        (["jazz/a.mp3", "rock/001.mp3"], "jazz/1"),
        (["take 1.mp3"], "take 1,90\ntake 1 remix"),
    ],
)
def test_a_like_name_is_not_enough(folder, audio, label):
    root = folder(dict.fromkeys(audio, "") | {"labels.csv": f"file,bpm\n{label},100"})
    assert [clip.audio for clip in read_collection(root).clips if clip.bpm == 100] == [None]


def test_tempi_and_beats_may_be_named_in_two_ways(folder):
    root = folder({"pop.00001.au": "", "pop.00001.beats": BEATS, "gtzan_pop_00001.bpm": "60"})
    (clip,) = read_collection(root).clips
    assert (clip.name, clip.bpm, clip.label.beats) == ("pop.00001.au", 60, (0.5, 1, 1.5, 2))


def test_results_pair_with_labels_that_are_named_otherwise(folder):
    root = folder({"notes/gtzan_pop_00001.bpm": "60", "r.csv": "/music/pop.00001.au,61"})
    assert evaluate(root / "notes", results=[root / "r.csv"]).estimates["r"].tolist() == [61]


def test_with_no_audio_a_folder_of_tempi_and_one_of_beats_are_the_same_recordings(folder):
    files = {"tempo/gtzan_pop_00001.bpm": "60", "beats/gtzan_pop_00001.beats": BEATS}
    root = folder(files | {"r.csv": "/music/pop.00001.au,61"})
    found = evaluate(root, results=[root / "r.csv"])
    assert (found.labels.tolist(), found.estimates["r"].tolist()) == ([60], [61])


def test_a_label_given_twice_names_both_files_and_the_way_to_choose(folder):
    root = folder({"a.mp3": "", "v1/a.bpm": "70", "v2/a.bpm": "140"})
    with pytest.raises(StemError, match=r"v1.a\.bpm, .*v2.a\.bpm.*given twice.*--labels"):
        read_collection(root)
    assert paired(root, labels=root / "v2") == {"a.mp3": 140}


def test_a_csv_of_beats_for_each_recording(folder):
    files = {
        "a.csv": "time,beat\n0.5,1\n1,2\n1.5,1\n",
        "b.beats.csv": BEATS,
        ".38 Special.csv": BEATS,
        "tempi.csv": "2,120\n3,95\n5,130\n",
    }
    root = folder(dict.fromkeys(["a.mp3", "b.mp3", ".38 Special.mp3"], "") | files)
    found = read_collection(root)
    assert [(clip.name, clip.bpm, clip.label.downbeats) for clip in found.clips] == [
        (".38 Special.mp3", 120, None),
        ("a.mp3", 120, (0.5, 1.5)),
        ("b.mp3", 120, None),
    ]
    assert [file for _, file in found.problems] == [str(root / "tempi.csv")]


def test_sections_are_not_scored_as_beats(folder):
    files = {"a.mp3": "", "beats/a.txt": BEATS, "segments/a.txt": "0.0 intro\n8.2 verse\n16 end"}
    found = read_collection(root := folder(files))
    assert [clip.label.beats for clip in found.clips] == [(0.5, 1, 1.5, 2)]
    ((cause, file),) = found.problems
    assert "sections" in cause
    assert file == str(root / "segments/a.txt")


@pytest.mark.parametrize("spelling", ["artist {}/01.mp3", "elsewhere {}/01", "elsewhere {}/1"])
def test_the_work_grows_in_step_with_the_number_of_namesakes(spelling):
    def calls(count):
        with cProfile.Profile() as profile:
            directory = Directory(Path(), [f"artist {n}/01.mp3" for n in range(count)])
            entries = [Entry(spelling.format(n), Annotation(90)) for n in range(count)]
            matched, _ = match(entries, directory, Role("a label"), [])
        assert len(matched) == count * spelling.startswith("artist")
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(1000) < 11 * calls(100)
