"""What the frame network is trained to say."""

import math

import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, log_softmax

from stem_native.methods.tracker import _shape as shape

from . import network
from .batches import Targets, batch
from .corpus import Corpus
from .network import Network

LONG_BATCH, SHORT_BATCH = (8, 720), (32, 160)  # clips and frames; the short ones teach loops
SHORT_SHARE = 0.08
TEMPO_WIDTH = 0.05  # the deviation of the target, in the logarithm of the tempo


def frame_loss(corpus: Corpus, model: Network, rng: Generator) -> Tensor:
    """The loss on a new batch."""
    size = SHORT_BATCH if rng.random() < SHORT_SHARE else LONG_BATCH
    loudness, changes, targets = map(torch.from_numpy, batch(corpus, *size, model.causal, rng))
    outputs, tempo = model(loudness, changes)
    truth = Targets(*targets.unbind(2))
    columns = outputs.permute(2, 0, 1).contiguous().unbind()

    def yes_or_no(column: int, answer: Tensor, weight: Tensor) -> Tensor:
        return binary_cross_entropy_with_logits(columns[column], answer, weight)

    def phase(first: int, turns: Tensor, weight: Tensor) -> Tensor:
        (x, y), angle = columns[first : first + 2], 2 * math.pi * turns
        return (((x - angle.cos()).square() + (y - angle.sin()).square()) * weight).mean() / 2

    coarse = slice(shape.COARSE_STEP - 1, None, shape.COARSE_STEP)
    distance = (network.LOG_TEMPI - truth.bpm[coarse, :, None].log()) / TEMPO_WIDTH
    nearness = torch.softmax(-0.5 * distance**2, 2) * truth.beat_phase_weight[coarse, :, None]
    half_bar_weight = truth.bar_phase_weight * (1 - truth.triple)
    return (
        yes_or_no(shape.BEAT_ROW, truth.beat, truth.beat_weight)
        + 0.6 * yes_or_no(shape.DOWNBEAT_ROW, truth.downbeat, truth.downbeat_weight)
        + 0.15 * yes_or_no(shape.MUSIC_ROW, truth.music, truth.music_weight)
        + 0.02 * yes_or_no(shape.TRIPLE_ROW, truth.triple, truth.bar_phase_weight)
        + 0.15 * phase(shape.BEAT_PHASE_ROW, truth.beat_phase, truth.beat_phase_weight)
        + 0.1 * phase(shape.BAR_PHASE_ROW, truth.bar_phase, truth.bar_phase_weight)
        + 0.04 * phase(shape.HALF_BAR_PHASE_ROW, 2 * truth.bar_phase, half_bar_weight)
        - 0.025 * (nearness * log_softmax(tempo, 2)).sum(2).mean()
    )
