"""The training loop."""

import math
import time
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, log_softmax

from . import network
from .batches import Example, batch
from .corpus import Clip
from .network import Network

LONG_BATCH, SHORT_BATCH = (8, 600), (24, 150)  # clips and frames; the short ones teach loops
MATRIX_RATE, OTHER_RATE = 0.01, 0.004
MATRIX_DECAY = 0.04
REPORT_EVERY = 1000


def fit(
    corpus: dict[str, list[Clip]], steps: int, seed: int, report: Callable[[Network, str], None]
) -> Network:
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(seed)
    model = Network()
    matrices = [layer.weight for layer in (model.second, model.projection, *model.blocks)]
    others = [p for p in model.parameters() if not any(p is matrix for matrix in matrices)]
    optimisers = [Muon(matrices, MATRIX_RATE), torch.optim.Adam(others, OTHER_RATE, fused=True)]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda step: _schedule(step, steps))
        for o in optimisers
    ]
    began, losses = time.monotonic(), []
    for step in range(1, steps + 1):
        example = batch(corpus, *(SHORT_BATCH if step % 10 == 5 else LONG_BATCH), rng)
        total = loss(model, Example(*map(torch.from_numpy, example)))
        model.zero_grad()
        total.backward()
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        losses.append(total.item())
        if step % REPORT_EVERY == 0:
            recent, minutes = np.mean(losses[-REPORT_EVERY:]), (time.monotonic() - began) / 60
            report(model.eval(), f"step {step}: loss {recent:.4f}, {minutes:.1f} min")
            model.train()
    return model.eval()


def _schedule(step: int, steps: int) -> float:
    """A short warm-up, a plateau, and a long straight fall to nothing."""
    return min((step + 1) / 200, 1, (1 - step / steps) / 0.9)


def loss(model: Network, example: Example) -> Tensor:
    outputs, tempo = model(example.loudness, example.changes)

    def yes_or_no(column: int, truth: Tensor, weight: Tensor) -> Tensor:
        return binary_cross_entropy_with_logits(outputs[..., column], truth, weight)

    def phase(columns: slice, turns: Tensor, weight: Tensor) -> Tensor:
        point = torch.stack([torch.cos(2 * math.pi * turns), torch.sin(2 * math.pi * turns)], 2)
        return ((outputs[..., columns] - point).square().mean(2) * weight).mean()

    distance = (network.LOG_TEMPI - torch.log(example.bpm.clamp(min=30)).T) / 0.08
    nearness = torch.softmax(-0.5 * distance**2, 1) * (example.bpm > 0).T
    return (
        yes_or_no(network.BEAT, example.beat, example.beat_weight)
        + 0.7 * yes_or_no(network.DOWNBEAT, example.downbeat, example.downbeat_weight)
        + 0.2 * yes_or_no(network.MUSIC, example.music, example.music_weight)
        + 0.1 * phase(network.BEAT_PHASE, example.beat_phase, example.beat_phase_weight)
        + 0.1 * phase(network.BAR_PHASE, example.bar_phase, example.bar_phase_weight)
        - 0.015 * (nearness * log_softmax(tempo, 1)).sum(1).mean()
    )


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised updates. PyTorch's own takes no convolutions, and works in
    bfloat16, which is slow on most CPUs."""

    def __init__(self, matrices: list[Tensor], rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 0.05)
            update = matrix.grad.lerp(momentum, 0.95).flatten(1)
            update /= update.norm() + 1e-7
            for _ in range(5):  # Newton-Schulz steps, which take every singular value near to 1
                gram = update @ update.T
                factor = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
                update = torch.addmm(update, factor, update, beta=3.4445)
            matrix.mul_(1 - group["lr"] * MATRIX_DECAY)
            matrix.sub_(update.view(matrix.shape), alpha=group["lr"])
