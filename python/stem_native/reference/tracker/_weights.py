"""The trained weights, from the files that the core embeds. `training/export.py` has the format."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import StemError
from ...methods.tracker import _shape as shape

MAGIC = b"STW1"
BLOCK = 16


class Layer(NamedTuple):
    """Its numbers are whole. They are held as doubles, in which their sums are exact too."""

    weights: NDArray[np.float64]  # (tap, input, output)
    bias: NDArray[np.float64]
    dilation: int
    shift: int


class FrameWeights(NamedTuple):
    first: Layer
    second: Layer
    projection: Layer
    early: list[Layer]
    down: Layer
    coarse: list[Layer]
    up: Layer
    late: list[Layer]
    head: Layer
    period: Layer


class BarWeights(NamedTuple):
    projection: Layer
    blocks: list[Layer]
    head: Layer


@cache
def offline_weights() -> FrameWeights:
    return parse_frame_weights(shipped("offline"))


@cache
def causal_weights() -> FrameWeights:
    return parse_frame_weights(shipped("causal"))


@cache
def bar_weights() -> BarWeights:
    return parse_bar_weights(shipped("bars"))


def shipped(name: str) -> bytes:
    return (files("stem_native.methods.tracker") / f"{name}.weights").read_bytes()


def parse_frame_weights(data: bytes) -> FrameWeights:
    file, stacked = _Reader(data), shape.COARSE_STEP * shape.WIDTH
    weights = FrameWeights(
        first=file.layer(shape.PATCH, shape.FIRST_MAPS, 1),
        second=file.layer(shape.GROUP * shape.FIRST_MAPS, shape.SECOND_MAPS, 1),
        projection=file.layer(shape.GROUPS * shape.SECOND_MAPS + shape.CHANGES, shape.WIDTH),
        early=file.blocks(shape.WIDTH, shape.EARLY_DILATIONS),
        down=file.layer(stacked, shape.COARSE_WIDTH),
        coarse=file.blocks(shape.COARSE_WIDTH, shape.DILATIONS),
        up=file.layer(shape.COARSE_WIDTH, stacked),
        late=file.blocks(shape.WIDTH, shape.LATE_DILATIONS),
        head=file.layer(shape.WIDTH, shape.HEAD_ROWS),
        period=file.layer(shape.COARSE_WIDTH, shape.PADDED_PERIODS),
    )
    file.close()
    return weights


def parse_bar_weights(data: bytes) -> BarWeights:
    file = _Reader(data)
    weights = BarWeights(
        projection=file.layer(shape.BEAT_FEATURES, shape.BAR_WIDTH),
        blocks=file.blocks(shape.BAR_WIDTH, shape.BAR_DILATIONS),
        head=file.layer(shape.BAR_WIDTH, shape.HEAD_ROWS),
    )
    file.close()
    return weights


class _Reader:
    """Hands out a file's layers in order, checking each against the header."""

    def __init__(self, data: bytes) -> None:
        _check(data.startswith(MAGIC))
        self._rest = data[len(MAGIC) :]
        layers = int(self._take("<i4", 1)[0])
        self._header = self._take("<i4", 5 * layers).reshape(layers, 5).tolist()

    def layer(self, inputs: int, outputs: int, dilation: int = 0) -> Layer:
        taps = 3 if dilation else 1
        _check(bool(self._header) and self._header[0][:4] == [taps, inputs, outputs, dilation])
        stored = self._take("<i2", taps * inputs * outputs).reshape(-1, taps, inputs // 2, BLOCK, 2)
        weights = stored.transpose(1, 2, 4, 0, 3).reshape(taps, inputs, outputs)
        return Layer(weights, self._take("<i4", outputs), dilation, int(self._header.pop(0)[4]))

    def blocks(self, width: int, dilations: tuple[int, ...]) -> list[Layer]:
        return [self.layer(width, width, dilation) for dilation in dilations]

    def close(self) -> None:
        _check(not self._header and not self._rest)

    def _take(self, kind: str, count: int) -> NDArray[np.float64]:
        size = count * np.dtype(kind).itemsize
        _check(0 <= size <= len(self._rest))
        taken, self._rest = self._rest[:size], self._rest[size:]
        return np.frombuffer(taken, kind).astype(np.float64)


def _check(fits: bool) -> None:
    if not fits:
        raise StemError("the tracker's weights are of another shape")
