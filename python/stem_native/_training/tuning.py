"""Tuning a trained model on a little music of one kind (Pinto and others 2021)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import torch

from ..methods.tracker._weights import Model
from .bars import BarLoss
from .clips import Clip, Source
from .fit import Loss, Plan, fit
from .losses import frame_loss
from .network import Network

RATE = 0.25  # of the learning rates that trained it from nothing
EXAMPLES_A_STEP = 4  # of the bar network
SPEED_SPREAD = 0.2  # wider than usual, since a few pieces have few tempi
LEAST_KEPT, BARS_KEPT = 0.25, 0.8


def tuned(
    model: Model, clips: list[Clip], steps: int, novelty: float, advance: Callable[[], None]
) -> Model:
    """Each of the two networks takes `steps` steps, and `advance` is called after each.

    So little music is soon learnt by heart, so each network keeps only a share of its change. For
    the frame network that is `novelty`, the share of this music that `model` gets wrong.
    """
    torch.set_num_threads(1)  # more gain little at these sizes
    corpus = {"own": Source(clips, share=1, speed_spread=SPEED_SPREAD, duets=0)}
    losses: list[Loss] = [partial(frame_loss, corpus), BarLoss(corpus, EXAMPLES_A_STEP * steps)]
    frames, bars = (Network.imported(network) for network in (model.frames, model.bars))
    kept = max(novelty, LEAST_KEPT), BARS_KEPT
    for network, loss, share in zip((frames, bars), losses, kept, strict=True):
        starts = [parameter.detach().clone() for parameter in network.parameters()]
        for _ in fit(network, loss, Plan(steps, RATE)):
            advance()
        for parameter, start in zip(network.parameters(), starts, strict=True):
            parameter.data.lerp_(start, 1 - share)
    return replace(model, frames=frames.exported(), bars=bars.exported())
