"""Train the tracker's networks, fit its numbers, and write the built-in weights file.

It carries on from its checkpoints, so it can be stopped and run again.
"""

import argparse
import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import torch

from stem_native._training.bars import BarLoss
from stem_native._training.clips import Corpus
from stem_native._training.fit import Loss, Plan, fit
from stem_native._training.losses import frame_loss
from stem_native._training.network import Network
from stem_native.methods.tracker._weights import Model

from . import architecture, corpus, tune
from .validation import Validation

BUILT_IN = Path(__file__).parents[1] / "python/stem_native/methods/tracker/tracker.weights"

STAGES = {
    "frames": (Plan(40_000), corpus.DIET),
    "frames-wider": (Plan(38_000, rate=0.7), corpus.WIDER_DIET),
    "bars": (Plan(18_000), corpus.WIDER_DIET),
}
BAR_EXAMPLES = 60_000
REPORT_EVERY = 2000  # steps


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the annotated sets")
    parser.add_argument("--cache", type=Path, default=Path("build/training"))
    parser.add_argument("--output", type=Path, default=BUILT_IN)
    args = parser.parse_args()
    torch.set_num_threads(1)  # more gain little, and would change the order of the sums
    torch.set_flush_denormal(True)

    validation, frames = Validation(args.data), seeded(architecture.frame_network)
    stage = partial(train, args.data, args.cache)
    stage("frames", frames, lambda clips: partial(frame_loss, clips), validation.of_frames)
    stage("frames-wider", frames, lambda clips: partial(frame_loss, clips), validation.of_frames)
    bars = seeded(architecture.bar_network)
    stage("bars", bars, lambda clips: BarLoss(clips, BAR_EXAMPLES), validation.of_bars)
    torch.set_flush_denormal(False)  # the numbers are fitted to the bits that users will get
    model = tune.fitted(
        Model(frames.exported(), bars.exported(), tune.first_numbers()), args.data, args.cache
    )
    args.output.write_bytes(model.to_bytes())
    print(f"wrote {args.output}; install the package again to build it in")


def seeded(make: Callable[[], Network]) -> Network:
    torch.manual_seed(0)
    return make()


def train(
    data: Path,
    cache: Path,
    name: str,
    model: Network,
    loss_on: Callable[[Corpus], Loss],
    report: Callable[[Network], str],
) -> None:
    """Takes `model` through one stage. The clips are loaded only if it has steps left."""
    (plan, diet), began, losses = STAGES[name], time.monotonic(), []
    plan = replace(plan, data=digest_of(data, diet))
    loaded = lru_cache(lambda: loss_on(corpus.load(data, cache, diet)))
    for step, value in fit(model, lambda *batch: loaded()(*batch), plan, cache / f"{name}.pt"):
        losses.append(value)
        if step % REPORT_EVERY == 0:
            minutes = (time.monotonic() - began) / 60
            progress = f"{name} step {step}: loss {np.mean(losses):.4f}, {minutes:.0f} min."
            print(progress, report(model), flush=True)
            losses.clear()


def digest_of(data: Path, diet: corpus.Diet) -> str:
    names = [shard.name for shard in corpus.shards(data, diet)]
    return hashlib.sha256(repr([names, diet]).encode()).hexdigest()


if __name__ == "__main__":
    main()
