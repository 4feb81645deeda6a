"""The network, in PyTorch. `cpp/include/stem/tracker/network.h` describes it."""

import math
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import dropout

from .features import BANDS, CHANGES

PATCH, PATCH_STEP, FIRST_MAPS = 6, 3, 16
GROUP, SECOND_MAPS = 3, 24
WIDTH = 40
DILATIONS = (1, 2, 4, 8, 16, 32, 64, 128, 3, 12, 48, 24)
LOG_TEMPI = torch.linspace(math.log(30), math.log(300), 32)  # the tempo classes
DROPOUT = 0.05

# Columns of the output. The first three are shipped. The rest only teach: phases within the beat
# and the bar give a gradient at every frame, and not only at the beats.
BEAT, DOWNBEAT, MUSIC = 0, 1, 2
BEAT_PHASE, BAR_PHASE = slice(3, 5), slice(5, 7)
OUTPUTS = 7


class Network(nn.Module):
    """Tensors are (time, clip, ..., channel), so that a shift in time is a contiguous slice."""

    def __init__(self) -> None:
        super().__init__()
        groups = ((BANDS - PATCH) // PATCH_STEP + 1) // GROUP
        summary = groups * SECOND_MAPS + CHANGES
        self.first = nn.Linear(3 * PATCH, FIRST_MAPS)
        self.second = Convolution(GROUP * FIRST_MAPS, SECOND_MAPS, 1)
        self.summary_norm = nn.BatchNorm1d(summary, affine=False)
        self.projection = nn.Linear(summary, WIDTH)
        self.blocks = nn.ModuleList(Convolution(WIDTH, WIDTH, d, gain=0.4) for d in DILATIONS)
        self.head = nn.Linear(WIDTH, OUTPUTS)
        self.tempo = nn.Linear(WIDTH, len(LOG_TEMPI))

    def forward(self, loudness: Tensor, changes: Tensor) -> tuple[Tensor, Tensor]:
        """Outputs as (time, clip, OUTPUTS), and each clip's tempo class scores."""
        frames, clips, _ = loudness.shape
        padded = nn.functional.pad(loudness, (0, 0, 0, 0, 1, 1))
        patches = padded.unfold(2, PATCH, PATCH_STEP).unfold(0, 3, 1).transpose(3, 4).flatten(3)
        x = self.first(patches.flatten(0, 2)).relu_()
        x = self.second(x.view(frames, -1, GROUP * FIRST_MAPS))
        x = torch.cat([x.view(frames, clips, -1), changes], dim=2)
        x = self.projection(self.summary_norm(x.flatten(0, 1))).view(frames, clips, WIDTH)
        for block in self.blocks:
            kept = dropout(torch.ones(clips, WIDTH), DROPOUT, self.training)
            x = torch.addcmul(x, block(x), kept)
        return self.head(x), self.tempo(x.mean(dim=0))


class Convolution(nn.Module):
    """Three taps in time, batch norm and ReLU. The weight is (output, tap, input)."""

    def __init__(self, inputs: int, outputs: int, dilation: int, gain: float = 1) -> None:
        super().__init__()
        self.dilation = dilation
        self.weight = nn.Parameter(torch.randn(outputs, 3, inputs) / (3 * inputs) ** 0.5)
        self.norm = nn.BatchNorm1d(outputs)
        nn.init.constant_(self.norm.weight, gain)

    def forward(self, x: Tensor) -> Tensor:
        rows = _ThreeTaps.apply(x.flatten(0, 1), self.weight, self.dilation * x.shape[1])
        return self.norm(rows).relu_().view(*x.shape[:2], -1)


class _ThreeTaps(torch.autograd.Function):
    """A convolution as three matrix products: at these sizes, twice as fast as PyTorch's own."""

    @staticmethod
    def forward(context: Any, x: Tensor, weight: Tensor, shift: int) -> Tensor:
        context.save_for_backward(x, weight)
        context.shift = shift
        before, now, after = weight.permute(1, 2, 0).contiguous()
        y = x @ now
        y[shift:].addmm_(x[:-shift], before)
        y[:-shift].addmm_(x[shift:], after)
        return y

    @staticmethod
    def backward(context: Any, dy: Tensor) -> tuple[Tensor, Tensor, None]:
        (x, weight), shift = context.saved_tensors, context.shift
        before, now, after = weight.unbind(1)
        dx = dy @ now
        dx[:-shift].addmm_(dy[shift:], before)
        dx[shift:].addmm_(dy[:-shift], after)
        taps = [dy[shift:].T @ x[:-shift], dy.T @ x, dy[:-shift].T @ x[shift:]]
        return dx, torch.stack(taps, dim=1), None
