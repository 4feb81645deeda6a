"""Train the tracker's networks, and fit its decoder's constants and its confidences.

It carries on from its checkpoints, so it can be stopped and run again.
"""

import argparse
import subprocess
import sys
from functools import partial
from pathlib import Path

import torch

from . import corpus
from .bars import BarLoss, BarNetwork
from .export import weights_file
from .fit import fit
from .losses import frame_loss
from .network import Network

ROOT = Path(__file__).parents[1]
SHIPPED = ROOT / "python/stem_native/methods/tracker"
STEPS = {"offline": 50_000, "bars": 10_000, "causal": 16_000}
FITTED = ("decoder", "live", "confidence")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the annotated sets")
    parser.add_argument("--cache", type=Path, default=Path("build/training"))
    parser.add_argument("--only", nargs="+", choices=[*STEPS, *FITTED], default=[*STEPS, *FITTED])
    args = parser.parse_args()
    torch.set_num_threads(1)  # more gain little, and would change the order of the sums
    torch.set_flush_denormal(True)

    if networks := [name for name in STEPS if name in args.only]:
        clips = corpus.load(args.data, args.cache)
        for name in networks:
            model = trained(name, clips, args.cache)
            (SHIPPED / f"{name}.weights").write_bytes(weights_file(model))
    # The core is compiled with its weights and constants, and each fit must hear the last one's.
    for name in FITTED:
        if name in args.only:
            install()
            _python("-m", "training.tune", name, args.data, args.cache)
    install()


def trained(name: str, clips: corpus.Corpus, cache: Path) -> Network | BarNetwork:
    torch.manual_seed(0)
    if name == "bars":
        model, loss = BarNetwork(), BarLoss(clips)
    else:
        model, loss = Network(causal=name == "causal"), partial(frame_loss, clips)
    if name == "causal":  # what the other has learnt of timbre holds here too
        model.load_state_dict(trained("offline", clips, cache).state_dict())
    fit(model, loss, STEPS[name], cache / f"{name}.pt")
    return model


def install() -> None:
    _python("-m", "pip", "install", "--quiet", ROOT, "--config-settings", "build-dir=build/python")


def _python(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, *arguments], check=True)


if __name__ == "__main__":
    main()
