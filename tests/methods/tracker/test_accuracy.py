"""Accuracy on real music has not fallen. The floors are a little under today's scores."""

import numpy as np
import pytest

import stem_native
from training import sets, trials

FLOORS = {
    "charts": {"beats_right": 0.88, "bars_right": 0.88, "exact": 0.9},
    "beatles": {"beat_f": 0.8, "downbeat_f": 0.67},
    "gtzan": {"beat_f": 0.87, "downbeat_f": 0.78},
    "loops": {"exact": 0.95, "downbeat_f": 0.88},
    "beatless": {"refused": 0.94},
}


@pytest.mark.parametrize("name", FLOORS)
def test_the_validation_part(recordings, name):
    scores = [
        trials.measures(truth, vars(stem_native.analyze(truth.file)))
        for truth in sets.annotated(recordings, name, "validation")
    ]
    for measure, floor in FLOORS[name].items():
        assert np.mean([row[measure] for row in scores if measure in row]) >= floor, measure
