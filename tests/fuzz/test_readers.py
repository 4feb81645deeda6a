"""Good files, damaged at random. A reader must give a usable answer or raise a StemError.

The damage is seeded. FUZZ_SEED picks another run, and a failure shows the bytes that caused it.
"""

import json
import math
import os
import random
import re
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import stem_native
from stem_native import Analysis, Candidate, StemError
from stem_native._export import FORMATS, Export
from stem_native._library import rows
from stem_native._library.job import AnalysisJob
from stem_native._library.results_file import ResultsFile, Stamp
from stem_native.evaluation import evaluate
from stem_native.methods.stem._octave import Features, octave_factor
from stem_native.methods.stem._octave_decoder import read_decoder

pytestmark = [
    pytest.mark.parametrize("rounds", [20, pytest.param(600, marks=pytest.mark.slow)]),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]

RESULTS = (Path(__file__).parents[1] / "library" / "results-v1.jsonl").read_bytes()
DECODER = (Path(stem_native.__file__).parent / "methods/stem/octave_decoder.json").read_bytes()
FOUND = Analysis(
    bpm=120.0,
    candidates=(Candidate(120.0, 0.6), Candidate(60.0, 0.2)),
    beats=[5.5, 6.0, 6.5, 7.0, 7.5],
    downbeats=[5.5, 7.0],
    beats_per_bar=3,
    duration=8.0,
    method="stem",
)
ABOUT_ONE = {
    "a.bpm": b"120.5\n",
    "a.mirex": b"60.0\t120.0\t0.25\n",
    "a.beats": FORMATS["positions"](Export(FOUND, "a", 44100)),
    "a.txt": FORMATS["audacity"](Export(FOUND, "a", 44100)),
    "a.jams": FORMATS["jams"](Export(FOUND, "a", 44100)),
}
ABOUT_MANY = {
    "labels.csv": b'file,bpm,genre\na.mp3,120.5,pop\n"b, c.wav",80,"rock"\n',
    "labels.tsv": "Datei\tTempo\r\na.mp3\t120,5\r\né.wav\t80\r\n".encode("utf-16"),
    "labels.txt": b"# tempi\na.mp3 120\nb c.wav   80.5\n",
    "labels.jsonl": rows.json_line("a.mp3", FOUND).encode() + b"\n" + RESULTS.splitlines()[1],
}
TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+|\[[^][]*\]|\{[^{}]*\}')
ODD = [
    *b'0 -1 -0.0 1e-320 1e-9 1e9 1e308 -1e308 1e999 NaN Infinity null true [] {} "" "1"'.split(),
    *rb'[[]] [null] [1,[2]] {"a":1} "\ud800" "\u0000" ".." "/" . .. / , ; " # sep='.split(),
    *(b"9" * 400, b"9" * 5000, b"[" * 5000, b"a" * 200_000, "²".encode(), "٣".encode()),
    *(b"", b"\0", b"\r", b"\n", b"\t", b"\xff\xfe", b"\xef\xbb\xbf"),
]


def damage(data, choose):
    start, end = sorted(choose.randint(0, len(data)) for _ in range(2))
    tokens = list(TOKEN.finditer(data))
    kind = choose.random()
    if tokens and kind < 0.7:  # mostly a whole value, so that the file still parses
        start, end = choose.choice(tokens).span()
        return data[:start] + choose.choice([*ODD, choose.choice(tokens)[0]]) + data[end:]
    middle = choose.choice([b"", data[start:end] * 2, choose.randbytes(1) + data[start + 1 : end]])
    return data[:start] + middle + (data[end:] if kind < 0.95 else b"")


def damaged(data, rounds):
    choose = random.Random(int(os.environ.get("FUZZ_SEED", 1)))
    for _ in range(rounds):
        copy = data
        for _ in range(choose.choice([1, 1, 2, 4])):
            copy = damage(copy, choose)
        yield copy


@contextmanager
def may_refuse(path, data):
    path.write_bytes(data)
    try:
        yield
    except StemError as error:
        assert str(path.parent) in str(error), data[:2000]
    except Exception as error:
        raise AssertionError(f"{path.name} held {data[:2000]!r}") from error


def check_scores(labels, results):
    found = evaluate(labels, results=[results])
    assert all(math.isfinite(bpm) and bpm > 0 for bpm in found.labels)
    json.dumps(found.to_dict(), allow_nan=False, ensure_ascii=False).encode()
    str(found).encode()


@pytest.mark.parametrize("role", ["labels", "results"])
@pytest.mark.parametrize("name", [*ABOUT_ONE, *ABOUT_MANY])
def test_labels_and_estimates(name, role, rounds, tmp_path):
    good, bad = tmp_path / "good", tmp_path / "bad"
    for folder in (good, bad):
        folder.mkdir()
        (folder / "a.mp3").touch()
    for sound in ("a.mirex", "a.beats"):
        (good / sound).write_bytes(ABOUT_ONE[sound])
    pair = (bad, good) if role == "labels" else (good, bad if name in ABOUT_ONE else bad / name)

    whole = (ABOUT_ONE | ABOUT_MANY)[name]
    (bad / name).write_bytes(whole)
    check_scores(*pair)
    for data in damaged(whole, rounds):
        with may_refuse(bad / name, data):
            check_scores(*pair)


def test_a_results_file_is_resumed_or_left_alone(rounds, tmp_path, monkeypatch):
    monkeypatch.setattr("stem_native._library.job.__version__", "0.1.0")
    path, job = tmp_path / "results.jsonl", AnalysisJob({"method": "stem"})
    stamp = Stamp("music/a.mp3", "/music/a.mp3", 4096, 1700000000.25)
    for data in damaged(RESULTS, rounds * 5):
        resumed = False
        with may_refuse(path, data), closing(ResultsFile(str(path), job)) as store:
            resumed = True
            if (found := store.recall(stamp)) is not None:
                rows.text_line("a", found), rows.csv_line("a", found), rows.mirex_line(found)
            store.add(stamp, FOUND, None)
        if resumed:
            with closing(ResultsFile(str(path), job)) as store:
                assert store.recall(stamp) == FOUND, data[:2000]
        else:
            assert path.read_bytes() == data


def test_a_decoder_decides_or_is_refused(rounds, tmp_path):
    path = tmp_path / "decoder.json"
    for data in damaged(DECODER, rounds * 5):
        with may_refuse(path, data):
            assert octave_factor(Features(0.3, 0.1, 120), "svm3", read_decoder(path)) in (0.5, 1, 2)
