"""Pairing audio, labels and estimates, and reporting what is left over."""

import unicodedata

import pytest

from stem_native import StemError
from stem_native.evaluation import evaluate
from stem_native.evaluation._labels.collection import read_collection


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
        ({"a.bpm": "90"}, {"labels": "nowhere.csv"}, "nowhere.csv: cannot read: no such file"),
        ({"a.bpm": "90"}, {"methods": ["fast"]}, "method must be one of"),
        ({"a.bpm": "90"}, {"methods": ["stem", "stem"]}, "two rows would be named 'stem'"),
        ({"a.bpm": "90"}, {"results": [3]}, "must be a path"),
    ],
)
def test_refusals(folder, files, options, message):
    with pytest.raises(StemError, match=message):
        evaluate(folder(files), **options)
