"""Fit the constants in `methods/tracker/_tuning.py` on the validation part, or test their worth.

`python -m training` runs each fit, and installs the package between them.
"""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from stem_native.methods.tracker import _tuning

from . import live_trials, trials

Tuning = dict[str, Any]  # changed constants, by their names in lower case
TABLE = Path(__file__).parents[1] / "python/stem_native/methods/tracker/_tuning.py"
SPEEDS = (0.94, 1, 1.06)  # three trials from each recording, since there are few
FACTORS = ((0.6, 1.6), (0.8, 1.25))  # tried in each round
LEAST_GAIN = 0.03  # in points of the score: less is chance

# The constants that are searched: the range of each, and a value that turns its rule off.
DECODER = {
    "beat_bonus": (0.5, 4, 0),
    "neutral_reach": (10, 60, 2000),
    "step_cost": (4, 80, 0),
    "squared_step_cost": (40, 1000, 0),
    "jump_cost": (5, 40, 1000),
    "stray_cost": (0.005, 0.2, 0),
    "played_restraint": (0.02, 0.5, 1),
    "followed": (0.3, 0.9, 0),
    "tempo_cost": (0.003, 0.1, 0),
    "tempo_reach": (10, 300, None),
    "tempo_trust": (0.2, 5, 0),
    "verdict_trust": (1, 20, 0),
    "least_music": (0.2, 0.9, 0),
    "firm": (0.3, 0.9, 1),
    "tolerance_jitters": (1.5, 6, None),
    "most_tolerance": (0.02, 0.05, None),
    "stray_loss": (10, 200, None),
    "sixteenth_loss": (0.3, 3, 100),
    "least_weight": (0.02, 0.4, None),
    "deepest_loss": (6, 80, 1000),
    "segment_price": (2, 12, 0),
    "least_gain": (8, 30, None),
    "loop_bonus": (1, 12, -1000),
    "loop_tempo_trust": (0.3, 6, 0),
    "loop_scatters": (1, 6, 0),
    "loop_opening_bonus": (3, 30, 0),
    "frame_trust": (0.1, 2, 0),
    "bar_trust": (0.1, 2, 0),
    "downbeat_bonus": (0.1, 3, 0),
    "odd_bar_cost": (3, 30, 1000),
    "steady_bar_factor": (1, 4, 1),
    "metre_change_cost": (6, 50, 1000),
    "join_cost": (1, 10, 1000),
}
LIVE = {
    "live_stiffness": (20, 200, None),
    "live_restart_cost": (5, 25, 80),
    "live_tempo_cost": (0.003, 0.1, 0),
    "live_phase_trust": (0.03, 0.6, 0),
    "live_beat_trust": (0.1, 1.5, 0),
    "live_beat_bonus": (0.5, 5, 0),
    "live_recount_cost": (0.5, 12, 0),
    "live_half_bar_trust": (0.1, 2, 0),
    "live_triple_trust": (0.1, 2, 0),
}
# How many of the signs in `confidence.h` each confidence reads, and the measure that it predicts.
CONFIDENCES = {
    "tempo_confidence": (4, "acc1"),
    "beat_confidence": (7, "beats_right"),
    "bar_confidence": (12, "bars_right"),
}


def searched(ranges: dict[str, tuple], score: Callable[[Tuning], float]) -> Tuning:
    """Scales one constant at a time, for as long as that raises the score."""
    best = {name: getattr(_tuning, name.upper()) for name in ranges}
    highest = score(best)
    for factors in FACTORS:
        for name, (least, most, _) in ranges.items():
            for factor in factors:
                start = best[name]
                while least <= (value := float(f"{best[name] * factor:.2g}")) <= most:
                    if (found := score(best | {name: value})) < highest + LEAST_GAIN:
                        break
                    best[name], highest = value, found
                    print(f"{name} = {value}: {highest:.2f}", flush=True)
                if best[name] != start:
                    break
    return best


def print_ablation(ranges: dict[str, tuple], score: Callable[[Tuning], float]) -> None:
    whole = score({})
    for name, (_, _, off) in ranges.items():
        if off is not None:
            print(f"{name} = {off}: {score({name: off}) - whole:+.2f}", flush=True)


def confidences(tried: list[trials.Trial]) -> Tuning:
    from sklearn.linear_model import LogisticRegression

    decoded = [(trial.truth, *trial.decode({})) for trial in tried if trial.truth.bpm]
    cases = [(signs, trials.measures(truth, found)) for truth, found, signs in decoded if signs]
    fitted = {}
    for name, (count, measure) in CONFIDENCES.items():
        if name == "bar_confidence":
            cases = [(signs, scores) for signs, scores in cases if scores["beats_right"]]
        known = [(signs[:count], scores[measure]) for signs, scores in cases if measure in scores]
        model = LogisticRegression(C=5, max_iter=1000).fit(*zip(*known, strict=True))
        fitted[name] = tuple(np.round([*model.intercept_, *model.coef_[0]], 2).tolist())
    return fitted


def write(tuning: Tuning) -> None:
    text = TABLE.read_text(encoding="utf-8")
    for name, value in tuning.items():
        text = re.sub(rf"(?m)^({name.upper()} = )(\([^)]*\)|\S+)", rf"\g<1>{value}", text)
    TABLE.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.tune", description=__doc__)
    parser.add_argument("what", choices=("decoder", "live", "confidence"))
    parser.add_argument("data", type=Path)
    parser.add_argument("cache", type=Path, nargs="?", default=Path("build/training"))
    parser.add_argument("--ablate", action="store_true", help="print what each rule is worth")
    args = parser.parse_args()
    if args.what == "live":
        ranges, score = LIVE, partial(live_trials.score, live_trials.trials(args.data, args.cache))
    else:
        tried = [one for speed in SPEEDS for one in trials.trials(args.data, args.cache, speed)]
        ranges, score = DECODER, partial(trials.score, tried)
    if args.ablate:
        print_ablation(ranges, score)
    else:
        write(confidences(tried) if args.what == "confidence" else searched(ranges, score))


if __name__ == "__main__":
    main()
