"""The weights file, which holds a whole model: both networks, and the numbers that were fitted.

It is little-endian. Its header is the eight bytes of `MAGIC` and three 32-bit numbers: the format's
version, the length of the rest, and the Adler-32 checksum of the rest. The rest is entries.
An entry is a name of 32 bytes padded with zeros, a 32-bit length, and that many bytes.

A network has four entries, whose names start with "frames." or "bars.":

- `layers`: the 32-bit fields of each `Layer`.
- `outputs`: the 32-bit numbers of the sequences that are the network's outputs.
- `floats`: each layer's 32-bit gains, offsets, scales and biases.
- `weights`: each layer's 8-bit weights, by block of 16 outputs, tap, four inputs, output and input.

Every other entry is one or more 64-bit floats: those of `_tuning.py`, and in a tuned model the
`bar_lengths` of the music that it was taught. `cpp/src/tracker/model.cpp` checks a file in full.
"""

import struct
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import StemError

MAGIC, VERSION = b"STEMWTS\0", 1
HEADER, ENTRY = struct.Struct("<8sIII"), struct.Struct("<32sI")
BLOCK = 16
# A layer's inputs start at 0. In these ranges, a sum of eight products fits 16 bits.
LARGEST_INPUT, LARGEST_WEIGHT = 127, 31


class Layer(NamedTuple):
    """A convolution in time. Sequence 0 is the network's input, and layer n makes sequence n + 1.

    It turns `columns` of its source into bytes, which is also its ReLU. The same weights are then
    applied to each group of `inputs` columns. Before the start and after the end, it reads zeros.
    """

    source: int
    first_column: int
    columns: int
    inputs: int
    group_step: int  # columns from one group to the next
    outputs: int  # of each group
    taps: int = 1
    dilation: int = 1
    past: int = 0  # rows by which the first tap lies before the present
    stride: int = 1  # rows read for each step
    spread: int = 1  # rows that each step's outputs are cut into
    addend: int = 0  # a sequence that is added to the result, unless this is 0

    @property
    def groups(self) -> int:
        return (self.columns - self.inputs) // self.group_step + 1

    @property
    def width(self) -> int:
        return self.groups * self.outputs // self.spread


class Parameters(NamedTuple):
    """A byte is gain * value + offset, rounded down and limited to 0 and `LARGEST_INPUT`. An output
    is scale * sum(weight * byte) + bias."""

    gain: NDArray[np.float32]
    offset: NDArray[np.float32]
    scale: NDArray[np.float32]
    bias: NDArray[np.float32]
    weights: NDArray[np.int8]  # (output, tap, input)


class Network(NamedTuple):
    layers: list[Layer]
    parameters: list[Parameters]
    outputs: list[int]


Numbers = dict[str, tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Model:
    frames: Network
    bars: Network
    numbers: Numbers

    def __getitem__(self, name: str) -> float:
        return self.numbers[name][0]

    def to_bytes(self) -> bytes:
        entries = {name: np.array(values, "<f8").tobytes() for name, values in self.numbers.items()}
        entries |= _entries("frames", self.frames) | _entries("bars", self.bars)
        body = b"".join(ENTRY.pack(n.encode(), len(data)) + data for n, data in entries.items())
        return HEADER.pack(MAGIC, VERSION, len(body), zlib.adler32(body)) + body


def parse(file: bytes) -> Model:
    """It finds accidental damage. Only the core checks that the layers fit one another."""
    entries = _read_entries(file)
    networks = _network("frames", entries), _network("bars", entries)
    return Model(*networks, {name: _floats(data) for name, data in entries.items()})


def read_numbers(file: bytes, name: str) -> tuple[float, ...]:
    """The values of one entry, or none if the file lacks it."""
    return _floats(_read_entries(file).get(name, b""))


def _floats(data: bytes) -> tuple[float, ...]:
    return tuple(np.frombuffer(data, "<f8", len(data) // 8).tolist())


def _read_entries(file: bytes) -> dict[str, bytes]:
    if not file.startswith(MAGIC) or len(file) < HEADER.size:
        raise StemError("this is not a file of weights")
    body = file[HEADER.size :]
    if HEADER.unpack_from(file)[1:] != (VERSION, len(body), zlib.adler32(body)):
        raise StemError("the weights are damaged, or of a version that this release cannot read")
    entries, at = {}, HEADER.size
    while at + ENTRY.size <= len(file):
        name, size = ENTRY.unpack_from(file, at)
        at += ENTRY.size + size
        entries[name.rstrip(b"\0").decode("latin-1")] = file[at - size : at]
    return entries


def _entries(name: str, network: Network) -> dict[str, bytes]:
    floats = np.concatenate([values for layer in network.parameters for values in layer[:4]])
    blocks = (
        layer.weights.reshape(-1, BLOCK, layer.weights[0].size // 4, 4).swapaxes(1, 2)
        for layer in network.parameters
    )
    return {
        f"{name}.layers": np.array(network.layers, "<i4").tobytes(),
        f"{name}.outputs": np.array(network.outputs, "<i4").tobytes(),
        f"{name}.floats": floats.astype("<f4").tobytes(),
        f"{name}.weights": b"".join(block.tobytes() for block in blocks),
    }


def _network(name: str, entries: dict[str, bytes]) -> Network:
    """Takes its entries out of `entries`."""
    kinds = {"layers": "<i4", "outputs": "<i4", "floats": "<f4", "weights": "i1"}
    table, outputs, floats, weights = (
        np.frombuffer(entries.pop(f"{name}.{part}"), kind) for part, kind in kinds.items()
    )
    layers = [Layer(*row) for row in table.reshape(-1, len(Layer._fields)).tolist()]
    parameters = []
    for layer in layers:
        ends = np.cumsum([layer.columns, layer.columns, layer.outputs, layer.outputs])
        gain, offset, scale, bias, floats = np.split(floats, ends)
        blocks, weights = np.split(weights, [layer.outputs * layer.taps * layer.inputs])
        ordered = blocks.reshape(layer.outputs // BLOCK, -1, BLOCK, 4).swapaxes(1, 2)
        by_output = ordered.reshape(layer.outputs, layer.taps, layer.inputs)
        parameters.append(Parameters(gain, offset, scale, bias, by_output))
    return Network(layers, parameters, outputs.tolist())
