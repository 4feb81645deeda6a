"""Score the tracker's decoder beside simpler ones on the same activations, and without each part.

python -m benchmarks.decoders DATA
"""

import argparse

import numpy as np
import scipy.signal

from stem_native import TrackerSettings, _core
from stem_native._training.search import compiled
from stem_native.methods.tracker._shape import FRAME_RATE, SHORTEST_PERIOD
from stem_native.reference.tracker._network import model_of
from training import sets, trials

from . import peers, scoring
from .scoring import print_table

# The numbers that turn each part off.
ABLATIONS = {
    "Nearly all of the state for no music": {"music_bias": 5},
    "The prior on tempo": {"tempo_prior": 0, "fast_cost": 0},
    "The held tempo": {"rubato_cost": 0},
    "The free tempo": {"rubato_cost": 100},
    "Lines through unclear beats": {"stray_loss": 100, "off_beat_loss": 100},
    "Loops": {"loop_bonus": -100},
    "The bar network": {"bar_downbeat_weight": 0, "length_weight": 0},
    "The frame network's downbeats": {"frame_downbeat_weight": 0},
    "The cost of changing metre": {"metre_change_cost": 0},
    "Changes of metre": {"metre_change_cost": 100},
}
SHOWN = (
    ("charts", "exact"),
    ("charts", "beats_right"),
    ("charts", "bars_right"),
    ("gtzan", "beat_f"),
    ("gtzan", "downbeat_f"),
    ("piano", "beat_f"),
    ("loops", "exact"),
    ("beatless", "refused"),
)


def compare(tried: list[trials.Trial], model: _core.Model) -> None:
    textbook = peers.import_madmom().features.beats.DBNBeatTrackingProcessor(fps=FRAME_RATE)
    scores: dict[str, list[list[float]]] = {}
    for trial in tried:
        if trial.truth.bpm and trial.source in sets.SETS:
            start, beat, _ = trial.evidence.activations()
            peaks = scipy.signal.find_peaks(beat, 0.25, distance=SHORTEST_PERIOD)[0] / FRAME_RATE
            found = trial.decode(model)[0].get("beats"), start + textbook(beat), start + peaks
            row = [trials.f_measure(trial.truth, trial.truth.beats, beats) for beats in found]
            scores.setdefault(trial.source, []).append(row)
    rows = [[name, len(x), *np.round(100 * np.mean(x, axis=0), 1)] for name, x in scores.items()]
    print_table("Beat F", ["", "Recordings", "Ours", "Textbook HMM", "Peaks"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    scoring.add_arguments(parser)
    args = parser.parse_args()
    model = model_of(TrackerSettings())
    tests = trials.trials(args.data, args.cache, core := compiled(model), part="test")
    tuned_on = trials.trials(args.data, args.cache, core)
    compare(tests + [trial for trial in tuned_on if trial.source in sets.DESIGN], core)
    rows, tests = [], [trial for trial in tests if trial.source in dict(SHOWN)]
    for name, changes in ({"Nothing": {}} | ABLATIONS).items():
        table = trials.table(tests, compiled(model, **changes))
        rows.append([name, *(f"{table[source][measure]:.1f}" for source, measure in SHOWN)])
    print_table("Without", ["", *(" ".join(column) for column in SHOWN)], rows)


if __name__ == "__main__":
    main()
