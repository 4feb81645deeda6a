"""The bar network, which hears one step a beat, and what it learns from.

It marks downbeats. Some of its examples have their beats spoilt, and it learns to say how.
"""

from functools import cache

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, dropout

from stem_native.methods.tracker import _shape as shape
from stem_native.reference.tracker._beat_features import beat_features

from .augment import NOT_MUSIC, varied
from .batches import SOURCES, repeated
from .corpus import Corpus
from .features import compressed
from .network import Blocks, Projection

BEATS, CLIPS = 48, 32  # in a batch
EXAMPLES = 40_000  # making one takes longer than learning from it, so each is used many times
FAULTS = {
    shape.RIGHT_ROW: 0.64,
    shape.TOO_FAST_ROW: 0.12,
    shape.TOO_SLOW_ROW: 0.12,
    shape.OFF_BEAT_ROW: 0.07,
    shape.ASTRAY_ROW: 0.05,
}
DROPOUT = 0.15


class BarNetwork(nn.Module):
    """Tensors are (beat, clip, channel)."""

    def __init__(self) -> None:
        super().__init__()
        self.projection = Projection(shape.BEAT_FEATURES, shape.BAR_WIDTH)
        self.blocks = Blocks(shape.BAR_WIDTH, shape.BAR_DILATIONS, False, DROPOUT)
        self.head = nn.Linear(shape.BAR_WIDTH, shape.HEAD_ROWS)

    def forward(self, features: Tensor) -> Tensor:
        projected = dropout(self.projection(features), 0.05, self.training)
        return self.head(self.blocks(projected)).float()


class BarLoss:
    def __init__(self, corpus: Corpus) -> None:
        self.example = cache(lambda number: _example(corpus, np.random.default_rng(number)))

    def __call__(self, model: BarNetwork, rng: Generator) -> Tensor:
        # Examples follow one another, as songs do in a mix, so that short ones need no padding.
        length = BEATS if rng.random() < 0.85 else int(rng.choice([4, 8, 16]))
        columns = []
        for _ in range(CLIPS):
            column = self.example(int(rng.integers(EXAMPLES)))
            while len(column) < length:
                column = np.vstack([column, self.example(int(rng.integers(EXAMPLES)))])
            columns.append(column[:length])
        batch = torch.from_numpy(np.stack(columns, 1))
        places, faults = batch[..., -2], batch[..., -1].long() - shape.RIGHT_ROW
        outputs = model(batch[..., :-2].float() / shape.UNIT)
        known = (places > 0).float()
        downbeat = outputs[..., shape.DOWNBEAT_ROW]
        verdicts = outputs[..., shape.RIGHT_ROW : shape.ASTRAY_ROW + 1]
        return binary_cross_entropy_with_logits(
            downbeat, (places == 1).float(), known
        ) + 0.15 * cross_entropy(verdicts.flatten(0, 1), faults.flatten())


def _example(corpus: Corpus, rng: Generator) -> np.ndarray:
    """A row a beat: its features, its place in the bar, and the row that names its fault."""
    shares = {name: share for name, (share, _) in SOURCES.items() if name not in NOT_MUSIC}
    source = rng.choice(list(shares), p=np.divide(list(shares.values()), sum(shares.values())))
    clip = corpus[source][rng.integers(len(corpus[source]))]
    if source == "loops":
        clip = repeated(clip, 20)
    fault = int(rng.choice(list(FAULTS), p=list(FAULTS.values())))
    step = {
        shape.TOO_FAST_ROW: 1 / 2,
        shape.TOO_SLOW_ROW: 3 if clip.places.max() == 3 and rng.random() < 0.5 else 2,
        shape.ASTRAY_ROW: rng.choice([2 / 3, 3 / 4, 4 / 3, 3 / 2]),
    }.get(fault, 1)
    counts = np.arange(0.5 * (fault == shape.OFF_BEAT_ROW), len(clip.beats) - 1, step)
    if fault == shape.TOO_SLOW_ROW and rng.random() < 0.5:
        counts = counts[1:] - 1
    counts = counts[rng.integers(max(len(counts) - BEATS, 1)) :][:BEATS]
    beats = np.interp(counts, np.arange(len(clip.beats)), clip.beats)
    if len(beats) < 3 or not 0.2 < np.diff(beats).mean() < 2:
        return _example(corpus, rng)
    frame = np.exp(rng.normal(0, SOURCES[source][1])) / shape.FRAME_RATE
    times = np.arange(beats[0] - rng.uniform(0.1, 0.2), 2 * beats[-1] - beats[-2], frame)
    rows = compressed(varied(corpus, source, clip, times, rng)) * shape.UNIT
    frames = (beats - times[0]) / frame + rng.normal(0, 0.4) + rng.normal(0, 0.2, len(beats))
    places = clip.places[counts.astype(int)] * (fault == shape.RIGHT_ROW)
    features = beat_features((rows + 0.5).astype(np.int64), frames)
    return np.column_stack([features, places, np.full(len(beats), fault)]).astype(np.int16)
