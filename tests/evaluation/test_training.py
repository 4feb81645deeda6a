import itertools

import numpy as np
import pytest

from media import save_drums
from stem_native import StemError, StemSettings, tempo
from stem_native.evaluation import evaluate, train_decoder
from stem_native.evaluation._training import FACTORS, cross_validate, fit
from stem_native.methods.stem._octave import Features, octave_factor


def examples(classes):
    """Tempi near 180 need halving, near 120 nothing, and near 60 doubling."""
    rng = np.random.default_rng(0)
    return [Features(rng.random(), 0.1, 180 - 60 * c + rng.uniform(-5, 5)) for c in classes]


@pytest.mark.parametrize(
    "present", [c for size in (1, 2, 3) for c in itertools.combinations(range(3), size)]
)
def test_separable_classes_are_learnt_and_an_absent_one_is_never_chosen(present):
    classes = np.repeat(present, 20)
    decoder = fit(examples(classes), classes)
    chosen = [FACTORS.index(octave_factor(e, "svm3", decoder)) for e in examples(range(3))]
    assert [chosen[c] for c in present] == list(present)
    assert set(chosen) == set(present)


def test_cross_validation_never_tests_on_what_it_trained_on():
    # The one example of its class is either learnt or tested, so it cannot be right.
    classes = np.array([0] + [1] * 20 + [2] * 20)
    assert cross_validate(examples(classes), classes).tolist() == [
        [0, 1, 0],
        [0, 20, 0],
        [0, 0, 20],
    ]


def test_stem_learns_a_collection_that_counts_in_double_time(folder):
    tempi = range(88, 100)
    labels = "".join(f"{bpm},{2 * bpm}\n" for bpm in tempi) + "odd,140\nbroken,100\n"
    root = folder({"labels.csv": labels, "broken.mp3": ""})
    for name, bpm in {**{bpm: bpm for bpm in tempi}, "odd": 100, "unseen": 93.5}.items():
        save_drums(root / f"{name}.wav", bpm, seconds=8)
    training = train_decoder(root, root / "mine.json")

    assert training.confusion.tolist() == [[0, 0, 0], [0, 0, 0], [0, 0, 12]]
    assert (training.accuracy, training.paper_accuracy) == (100, 0)
    assert training.left_out == ("odd.wav",)
    assert [file for _, file in training.problems] == ["unseen.wav", "broken.mp3"]
    mine = StemSettings(decoder=root / "mine.json")
    assert tempo(root / "unseen.wav", settings=mine) == pytest.approx(187, rel=0.01)


def test_too_few_recordings_leave_the_old_file(folder):
    root = folder({"labels.csv": "a,100", "mine.json": "old"})
    save_drums(root / "a.wav", 100, seconds=8)
    with pytest.raises(StemError, match=r"needs 10 recordings.* only 1 of 1"):
        train_decoder(root, root / "mine.json")
    assert (root / "mine.json").read_text() == "old"


@pytest.mark.slow
def test_retraining_beats_the_shipped_weights_on_other_artists(recordings, folder):
    header, *rows = (recordings / "gtzan" / "labels.csv").read_text().splitlines()
    halves = {
        f"{parity}.csv": "\n".join(
            [header, *(row for row in rows if int(row.split(".")[1]) // 10 % 2 == parity)]
        )
        for parity in (0, 1)
    }
    root = folder(halves)
    train_decoder(recordings / "gtzan", root / "mine.json", labels=root / "0.csv")
    methods = {"shipped": "stem", "mine": StemSettings(decoder=root / "mine.json")}
    scores = evaluate(recordings / "gtzan", methods=methods, labels=root / "1.csv").scores
    assert scores["mine"]["acc1"] > scores["shipped"]["acc1"]
