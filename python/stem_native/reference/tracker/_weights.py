"""The trained weights, from the file that the core embeds."""

import math
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ..._audio import Samples
from . import _shape as shape


class Layer(NamedTuple):
    weights: Samples  # (tap, input, output)
    bias: Samples
    dilation: int


class Weights(NamedTuple):
    band_filters: Samples
    pitch_filters: Samples
    first: Layer
    second: Layer
    projection: Layer
    blocks: list[Layer]
    head: Layer
    period: Layer
    confidence: Samples


@cache
def shipped() -> Weights:
    return parse((files("stem_native.methods.tracker") / "weights.f32").read_bytes())


def parse(data: bytes) -> Weights:
    rest = np.frombuffer(data, "<f4")

    def take(*sizes: int) -> Samples:
        nonlocal rest
        taken, rest = np.split(rest, [math.prod(sizes)])
        return taken.reshape(sizes)

    def layer(taps: int, inputs: int, outputs: int, dilation: int = 0) -> Layer:
        return Layer(take(taps, inputs, outputs), take(outputs), dilation)

    return Weights(
        band_filters=take(shape.BANDS, shape.BINS),
        pitch_filters=take(shape.PITCH_CLASSES, shape.PITCH_BINS),
        first=layer(3, shape.PATCH, shape.FIRST_MAPS, 1),
        second=layer(3, shape.GROUP * shape.FIRST_MAPS, shape.SECOND_MAPS, 1),
        projection=layer(1, shape.SUMMARY, shape.WIDTH),
        blocks=[layer(3, shape.WIDTH, shape.WIDTH, dilation) for dilation in shape.DILATIONS],
        head=layer(1, shape.WIDTH, shape.HEAD_ROWS),
        period=layer(1, shape.WIDTH, len(shape.PERIODS)),
        confidence=rest,
    )
