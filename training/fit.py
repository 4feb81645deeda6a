"""The training loop, which keeps a checkpoint and resumes from it."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from .network import Convolution, Projection

MATRIX_RATE, OTHER_RATE = 0.008, 0.003
MATRIX_DECAY = 0.05
WARM_UP_STEPS = 200
SAVE_EVERY = 500
HAS_BFLOAT16 = torch.cpu.get_capabilities().get("avx512_bf16", False)  # it halves the time


def fit(
    model: nn.Module, loss: Callable[[nn.Module, Generator], Tensor], steps: int, checkpoint: Path
) -> None:
    """Train `model` until it has had `steps` in all. A step's number seeds its batch."""
    matrices = [m.weight for m in model.modules() if isinstance(m, Convolution | Projection)]
    others = [p for p in model.parameters() if not any(p is matrix for matrix in matrices)]
    muon, adam = Muon(matrices, MATRIX_RATE), torch.optim.Adam(others, OTHER_RATE, fused=True)
    parts, done = {"model": model, "muon": muon, "adam": adam}, 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        done = saved["steps"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    model.train()
    began, losses = time.monotonic(), []
    for step in range(done + 1, steps + 1):
        torch.default_generator.manual_seed(step)
        with torch.autocast("cpu", enabled=HAS_BFLOAT16):
            total = loss(model, np.random.default_rng(step))
        model.zero_grad()
        total.backward()
        for optimiser, rate in ((muon, MATRIX_RATE), (adam, OTHER_RATE)):
            optimiser.param_groups[0]["lr"] = rate * _schedule(step, steps)
            optimiser.step()
        losses.append(total.item())
        if step % SAVE_EVERY == 0 or step == steps:
            state = {name: part.state_dict() for name, part in parts.items()}
            torch.save(state | {"steps": step}, checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            recent, minutes = np.mean(losses[-SAVE_EVERY:]), (time.monotonic() - began) / 60
            print(
                f"{checkpoint.stem} step {step}: loss {recent:.4f}, {minutes:.1f} min", flush=True
            )
    model.eval()


def _schedule(step: int, steps: int) -> float:
    """A short warm-up, a plateau, and a long straight fall to nothing."""
    return min(step / WARM_UP_STEPS, 1, (1 - (step - 1) / steps) / 0.7)


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised updates. PyTorch's own takes no convolutions, and works in
    bfloat16 even where that is slow."""

    def __init__(self, matrices: list[Tensor], rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 0.05)
            update = matrix.grad.lerp(momentum, 0.95).flatten(1)
            is_tall = update.shape[0] > update.shape[1]
            update = (update.T if is_tall else update) / (update.norm() + 1e-7)
            update = update.bfloat16() if HAS_BFLOAT16 else update
            for _ in range(5):  # Newton-Schulz steps, which take every singular value near to 1
                gram = update @ update.T
                factor = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
                update = torch.addmm(update, factor, update, beta=3.4445)
            matrix.mul_(1 - group["lr"] * MATRIX_DECAY)
            matrix.sub_((update.T if is_tall else update).view(matrix.shape), alpha=group["lr"])
