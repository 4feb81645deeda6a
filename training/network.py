"""The frame network, in PyTorch. `cpp/include/stem/tracker/network.h` describes it."""

import math
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, pad

from stem_native.methods.tracker import _shape as shape

TEMPO_CLASSES = 48
LOG_TEMPI = torch.linspace(math.log(30), math.log(300), TEMPO_CLASSES)
DROPOUT = 0.08


class Network(nn.Module):
    """Tensors are (time, clip, ..., channel), so that a shift in time is a contiguous slice.

    A causal network has the same layers, and looks only backward.
    """

    def __init__(self, *, causal: bool) -> None:
        super().__init__()
        self.causal = causal
        self.first = nn.Linear(3 * shape.PATCH, shape.FIRST_MAPS)
        self.second = Convolution(shape.GROUP * shape.FIRST_MAPS, shape.SECOND_MAPS, 1, causal)
        self.projection = Projection(shape.GROUPS * shape.SECOND_MAPS + shape.CHANGES, shape.WIDTH)
        self.early = Blocks(shape.WIDTH, shape.EARLY_DILATIONS, causal, DROPOUT / 2)
        self.down = Projection(shape.COARSE_STEP * shape.WIDTH, shape.COARSE_WIDTH)
        self.coarse = Blocks(shape.COARSE_WIDTH, shape.DILATIONS, causal, DROPOUT)
        self.up = Projection(shape.COARSE_WIDTH, shape.COARSE_STEP * shape.WIDTH)
        self.late = Blocks(shape.WIDTH, shape.LATE_DILATIONS, causal, 0)
        self.head = nn.Linear(shape.WIDTH, shape.HEAD_ROWS)
        self.tempo = nn.Linear(shape.COARSE_WIDTH, TEMPO_CLASSES)

    def forward(self, loudness: Tensor, changes: Tensor) -> tuple[Tensor, Tensor]:
        """Outputs for each frame, and the tempo classes' scores for each coarse frame."""
        frames, clips, _ = loudness.shape
        padded = pad(loudness, (0, 0, 0, 0, *((2, 0) if self.causal else (1, 1))))
        patches = (
            padded.unfold(2, shape.PATCH, shape.PATCH_STEP)
            .unfold(0, 3, 1)
            .transpose(3, 4)
            .flatten(3)
        )
        x = self.first(patches.flatten(0, 2)).relu_()
        x = self.second(x.view(frames, -1, shape.GROUP * shape.FIRST_MAPS))
        summary = torch.cat([x.view(frames, clips, -1), changes.to(x.dtype)], dim=2)
        x = self.early(self.projection(summary))
        coarse = self.coarse(
            self.down(x.unflatten(0, (-1, shape.COARSE_STEP)).transpose(1, 2).flatten(2))
        )
        context = (
            self.up(coarse).unflatten(2, (shape.COARSE_STEP, -1)).transpose(1, 2).flatten(0, 1)
        )
        if self.causal:  # a coarse frame is known when its last frame is
            context = pad(context, (0, 0, 0, 0, shape.COARSE_STEP - 1, 0))[:frames]
        return self.head(self.late(x + context)).float(), self.tempo(coarse).float()


class Projection(nn.Linear):
    """A linear layer on inputs that are brought to zero mean and unit variance."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs)
        self.norm = nn.BatchNorm1d(inputs, affine=False)

    def forward(self, x: Tensor) -> Tensor:
        return super().forward(self.norm(x.flatten(0, 1))).view(*x.shape[:2], -1)


class Blocks(nn.ModuleList):
    """Residual convolutions. In training, each drops some channels for the whole of a clip."""

    def __init__(self, width: int, dilations: tuple[int, ...], causal: bool, drop: float) -> None:
        super().__init__(Convolution(width, width, d, causal, gain=0.4) for d in dilations)
        self.drop = drop

    def forward(self, x: Tensor) -> Tensor:
        for block in self:
            if self.drop and self.training:
                x = torch.addcmul(x, block(x), dropout(torch.ones_like(x[0]), self.drop))
            else:
                x = x + block(x)
        return x


class Convolution(nn.Module):
    """Three taps in time, batch norm and ReLU. The weight is (output, tap, input)."""

    def __init__(
        self, inputs: int, outputs: int, dilation: int, causal: bool, gain: float = 1
    ) -> None:
        super().__init__()
        self.offsets = [(tap - (2 if causal else 1)) * dilation for tap in range(3)]
        self.weight = nn.Parameter(torch.randn(outputs, 3, inputs) / (3 * inputs) ** 0.5)
        self.norm = nn.BatchNorm1d(outputs)
        nn.init.constant_(self.norm.weight, gain)

    def forward(self, x: Tensor) -> Tensor:
        shifts = [offset * x.shape[1] for offset in self.offsets]
        rows = _Taps.apply(x.flatten(0, 1), self.weight, shifts)
        return self.norm(rows).relu_().view(*x.shape[:2], -1)


def _overlap(shift: int) -> tuple[slice, slice]:
    """The rows of the output that a tap reaches, and the rows of the input that it reads."""
    return (slice(-shift, None), slice(shift)) if shift < 0 else (slice(-shift), slice(shift, None))


class _Taps(torch.autograd.Function):
    """A convolution as a matrix product a tap: at these sizes, twice as fast as PyTorch's own."""

    @staticmethod
    @torch.amp.custom_fwd(device_type="cpu", cast_inputs=torch.bfloat16)
    def forward(context: Any, x: Tensor, weight: Tensor, shifts: list[int]) -> Tensor:
        context.save_for_backward(x, weight)
        context.shifts = shifts
        taps = weight.permute(1, 2, 0).contiguous()
        y = x @ taps[shifts.index(0)]
        for tap, shift in zip(taps, shifts, strict=True):
            if shift:
                written, read = _overlap(shift)
                y[written].addmm_(x[read], tap)
        return y

    @staticmethod
    def backward(context: Any, dy: Tensor) -> tuple[Tensor, Tensor, None]:
        (x, weight), shifts = context.saved_tensors, context.shifts
        dx, slopes = dy @ weight[:, shifts.index(0)], []
        for tap, shift in zip(weight.unbind(1), shifts, strict=True):
            written, read = _overlap(shift) if shift else (slice(None), slice(None))
            slopes.append(dy[written].T @ x[read])
            if shift:
                dx[read].addmm_(dy[written], tap)
        return dx, torch.stack(slopes, dim=1), None
