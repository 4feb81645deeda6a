"""A network of the weights file, in PyTorch."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, hardtanh, linear, pad

from ..methods.tracker import _weights
from ..methods.tracker._weights import LARGEST_INPUT, LARGEST_WEIGHT, Layer, Parameters

CEILING = 6.0  # the activation that the largest input, or a feature of 255, stands for
INPUT_STEP, FEATURE_STEP = CEILING / LARGEST_INPUT, CEILING / 255
FEATURE_GAIN = 0.5  # which brings a feature within the range of an input


class Network(nn.Module):
    """Tensors are (time, clip, column)."""

    def __init__(self, layers: list[Layer], outputs: list[int], drop: float = 0) -> None:
        super().__init__()
        self.outputs = outputs
        self.convolutions = nn.ModuleList(
            Convolution(layer, drop, has_bias=number in outputs)
            for number, layer in enumerate(layers, 1)
        )

    def forward(self, features: Tensor, lengths: Tensor | None = None) -> list[Tensor]:
        """With `lengths`, each clip ends after so many of the rows."""
        sequences = [features.bfloat16() if torch.is_autocast_enabled("cpu") else features]
        for convolution in self.convolutions:
            source, addend = sequences[convolution.layer.source], convolution.layer.addend
            inside = None
            if lengths is not None:
                rows = torch.arange(len(source)) * (len(features) // len(source))
                inside = (rows[:, None] < lengths)[..., None]
            result = convolution(source, inside)
            sequences.append(result + sequences[addend] if addend else result)
        return [sequences[number].float() for number in self.outputs]

    def round_to_bytes(self, is_rounded: bool = True) -> None:
        """Whether to compute with the weights and activations that the core will have."""
        for convolution in self.convolutions:
            convolution.is_rounded = is_rounded

    def exported(self) -> _weights.Network:
        layers = [convolution.layer for convolution in self.convolutions]
        return _weights.Network(layers, [c.exported() for c in self.convolutions], self.outputs)

    @classmethod
    def imported(cls, network: _weights.Network) -> "Network":
        """Its batch normalisation is folded away, so it must be trained in `eval` mode."""
        model = cls(network.layers, network.outputs)
        for convolution, parameters in zip(model.convolutions, network.parameters, strict=True):
            convolution.load(parameters)
        return model.eval()


class Convolution(nn.Module):
    """Batch normalisation, a ReLU with a ceiling, and a convolution. Inputs skip the first two."""

    def __init__(self, layer: Layer, drop: float, *, has_bias: bool) -> None:
        super().__init__()
        self.layer, self.is_rounded = layer, False
        self.drop = drop if layer.addend == layer.source != 0 else 0
        inputs = layer.taps * layer.inputs
        size = (0.5 if layer.addend else 1) / inputs**0.5
        self.weight = nn.Parameter(torch.randn(layer.outputs, inputs) * size)
        self.bias = nn.Parameter(torch.zeros(layer.outputs), requires_grad=has_bias)
        self.has_bias = has_bias  # the next layer's normalisation would cancel it
        self.norm = nn.BatchNorm1d(layer.columns, momentum=0.03) if layer.source else None
        self.input_step = INPUT_STEP if layer.source else FEATURE_STEP / FEATURE_GAIN

    def forward(self, source: Tensor, inside: Tensor | None) -> Tensor:
        layer, weight = self.layer, self.weight
        x = source
        if layer.columns < x.shape[2]:
            x = x[..., layer.first_column : layer.first_column + layer.columns]
        if self.norm is not None:
            x = hardtanh(self.norm(x.flatten(0, 1)), 0, CEILING).view(x.shape)
        if self.is_rounded:
            if self.norm is None:
                x = (x * FEATURE_GAIN).floor() / FEATURE_GAIN
            else:
                x = _rounded(x, INPUT_STEP)
            weight = _rounded(weight, self._step())
        if self.norm is None:
            weight = weight * FEATURE_STEP
        if inside is not None:
            x = x * inside
        if self.drop and self.training:  # whole channels, for the whole of a clip
            x = x * dropout(torch.ones_like(x[0]), self.drop)
        if layer.stride == 1 and layer.group_step == layer.inputs:
            per_row = x.shape[1] * layer.groups
            shifts = [(tap * layer.dilation - layer.past) * per_row for tap in range(layer.taps)]
            y = _Taps.apply(x.reshape(-1, layer.inputs), weight.to(x.dtype), shifts)
        else:
            reach = (layer.taps - 1) * layer.dilation
            padded = pad(x, (0, 0, 0, 0, layer.past, reach - layer.past))
            groups = (
                padded.unfold(2, layer.inputs, layer.group_step) if layer.groups > 1 else padded
            )
            firsts = range(0, reach + 1, layer.dilation)
            y = linear(
                torch.cat([groups[t : t + len(x) : layer.stride] for t in firsts], -1), weight
            )
        y = y + self.bias if self.has_bias else y
        return y.view(-1, x.shape[1], layer.spread, layer.width).transpose(1, 2).flatten(0, 1)

    def _step(self) -> Tensor:
        return self.weight.detach().abs().amax(1, keepdim=True).clamp(min=1e-12) / LARGEST_WEIGHT

    @torch.no_grad()
    def exported(self) -> Parameters:
        layer, step, norm = self.layer, self._step(), self.norm
        gain, offset = torch.full([layer.columns], FEATURE_GAIN), torch.zeros(layer.columns)
        if norm is not None:
            gain = norm.weight * (norm.running_var + norm.eps).rsqrt() / INPUT_STEP
            offset = norm.bias / INPUT_STEP - norm.running_mean * gain + 0.5  # the core rounds down
        weights = (self.weight / step).round()
        return Parameters(
            gain=gain.numpy(),
            offset=offset.numpy(),
            scale=(step[:, 0] * self.input_step).numpy(),
            bias=self.bias.numpy(force=True).copy(),
            weights=weights.numpy().astype(np.int8).reshape(layer.outputs, layer.taps, -1),
        )

    @torch.no_grad()
    def load(self, parameters: Parameters) -> None:
        gain, offset, scale, bias, weights = (torch.tensor(x).float() for x in parameters)
        self.weight.copy_(weights.flatten(1) * scale[:, None] / self.input_step)
        self.bias.copy_(bias)
        self.has_bias |= bool(bias.any())
        if self.norm is not None:
            # The gain goes into the statistics, so that a step of training is of the usual size.
            self.norm.eps = 1e-20
            self.norm.weight.copy_(gain.sign())
            self.norm.running_var.copy_((gain * INPUT_STEP).square().clamp(min=1e-20) ** -1)
            self.norm.bias.copy_((offset - 0.5) * INPUT_STEP)


def _rounded(x: Tensor, step: Tensor | float) -> Tensor:
    """The nearest multiple of `step`, with the gradient of `x` itself."""
    return x + ((x.float() / step).round() * step - x).detach().to(x.dtype)


class _Taps(torch.autograd.Function):
    """A convolution as one matrix product a tap, on shifted views. At these sizes that is twice as
    fast as PyTorch's own."""

    @staticmethod
    def forward(context: Any, x: Tensor, weight: Tensor, shifts: list[int]) -> Tensor:
        context.save_for_backward(x, weight)
        context.shifts = shifts
        taps = weight.T.contiguous().chunk(len(shifts))
        y = x @ taps[shifts.index(0)] if 0 in shifts else x.new_zeros(len(x), len(weight))
        for tap, shift in zip(taps, shifts, strict=True):
            if shift:
                written, read = _overlap(shift)
                y[written].addmm_(x[read], tap)
        return y

    @staticmethod
    def backward(context: Any, dy: Tensor) -> tuple[Tensor, Tensor, None]:
        (x, weight), shifts, slopes = context.saved_tensors, context.shifts, []
        taps = weight.chunk(len(shifts), dim=1)
        dx = dy @ taps[shifts.index(0)] if 0 in shifts else torch.zeros_like(x)
        for tap, shift in zip(taps, shifts, strict=True):
            written, read = _overlap(shift) if shift else (slice(None), slice(None))
            slopes.append(dy[written].T @ x[read])
            if shift:
                dx[read].addmm_(dy[written], tap)
        return dx, torch.cat(slopes, dim=1), None


def _overlap(shift: int) -> tuple[slice, slice]:
    """The rows of the output that a tap reaches, and the rows of the input that it reads."""
    return (slice(-shift, None), slice(shift)) if shift < 0 else (slice(-shift), slice(shift, None))
