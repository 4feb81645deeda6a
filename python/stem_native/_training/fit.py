"""The training loop, which keeps a checkpoint and resumes from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from .._errors import StemError
from .network import Network

MATRIX_RATE, OTHER_RATE = 0.008, 0.003
MATRIX_DECAY = 0.05
WARM_UP_STEPS = 200
SAVE_EVERY = 500
# It more than halves the time. Older releases of PyTorch cannot say, and go without.
HAS_BFLOAT16 = hasattr(torch.cpu, "get_capabilities") and bool(
    torch.cpu.get_capabilities().get("avx512_bf16")
)

Loss = Callable[[Network, Generator], Tensor]


@dataclass(frozen=True)
class Plan:
    steps: int
    rate: float = 1  # times the usual learning rates
    rounded: float = 0.05  # the share of the steps, at the end, that are taken in eight bits
    data: str = ""  # anything that changes when the examples do


def fit(
    model: Network,
    loss: Loss,
    plan: Plan,
    checkpoint: Path | None = None,
) -> Iterator[tuple[int, float]]:
    """Train `model`, yielding each step's number and loss. The number seeds the step's batch."""
    hidden = [c for n, c in enumerate(model.convolutions, 1) if n not in model.outputs]
    matrices = [convolution.weight for convolution in hidden]
    others = [p for p in model.parameters() if not any(p is matrix for matrix in matrices)]
    muon, adam = Muon(matrices, MATRIX_RATE), torch.optim.Adam(others, OTHER_RATE, fused=True)
    parts, done = {"model": model, "muon": muon, "adam": adam}, 0
    settings = repr([plan, [convolution.layer for convolution in model.convolutions]])
    if checkpoint and checkpoint.exists():
        saved = torch.load(checkpoint)
        if saved["settings"] != settings:
            raise StemError(f"{checkpoint}: it was made with other settings or data; delete it")
        done = saved["steps"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    for step in range(done + 1, plan.steps + 1):
        model.round_to_bytes(step > (1 - plan.rounded) * plan.steps)
        torch.default_generator.manual_seed(step)
        with torch.autocast("cpu", enabled=HAS_BFLOAT16):
            total = loss(model, np.random.default_rng(step))
        model.zero_grad()
        total.backward()
        for optimiser, rate in ((muon, MATRIX_RATE), (adam, OTHER_RATE)):
            optimiser.param_groups[0]["lr"] = plan.rate * rate * _schedule(step, plan.steps)
            optimiser.step()
        if checkpoint and (step % SAVE_EVERY == 0 or step == plan.steps):
            state = {name: part.state_dict() for name, part in parts.items()}
            torch.save(
                state | {"steps": step, "settings": settings}, checkpoint.with_suffix(".part")
            )
            checkpoint.with_suffix(".part").replace(checkpoint)
        yield step, total.item()


def _schedule(step: int, steps: int) -> float:
    """A short warm-up, a plateau, and a long straight fall to nothing."""
    return min(step / min(WARM_UP_STEPS, steps / 10), 1, (1 - (step - 1) / steps) / 0.7)


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised updates. Unlike PyTorch's own, it takes the matrices of one
    shape together, and leaves bfloat16 alone where that is slow."""

    def __init__(self, matrices: list[Tensor], rate: float) -> None:
        shapes = dict.fromkeys(matrix.shape for matrix in matrices)
        self._alike = [[matrix for matrix in matrices if matrix.shape == shape] for shape in shapes]
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        rate = self.param_groups[0]["lr"]
        for matrices in self._alike:
            slopes = torch.stack([matrix.grad for matrix in matrices])
            state = self.state[matrices[0]]
            momentum = state.setdefault("momentum", torch.zeros_like(slopes)).lerp_(slopes, 0.05)
            update = slopes.lerp_(momentum, 0.95)
            update /= update.norm(dim=(1, 2), keepdim=True) + 1e-7
            is_tall = update.shape[1] > update.shape[2]
            update = update.mT if is_tall else update
            update = update.bfloat16() if HAS_BFLOAT16 else update
            for _ in range(5):  # Newton-Schulz steps, which take every singular value near to 1
                gram = update @ update.mT
                factor = torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
                update = torch.baddbmm(update, factor, update, beta=3.4445)
            for matrix, change in zip(matrices, update.mT if is_tall else update, strict=True):
                matrix.mul_(1 - rate * MATRIX_DECAY).sub_(change, alpha=rate)
