"""Ways to make a clip's spectra sound like another recording's."""

import numpy as np
import scipy.ndimage
import torch
from numpy.random import Generator

from stem_native.methods.tracker._shape import BANDS, FRAME_RATE, PITCH_CLASSES

from .corpus import Clip, Corpus
from .features import CACHE_RATE, Floats

NOT_MUSIC = ("beatless", "noise")
# How often another clip plays along, from which sets, and at most how loudly.
DUETS = {"pop": (0.5, ("drums",), 1.5), "drums": (0.15, ("pop",), 1.0)}
USUAL_DUET = (0.15, ("drums", "gtzan", "charts", "beatles", "pop"), 0.7)


def frames_at(spectra: np.ndarray, times: np.ndarray) -> Floats:
    """The spectra at any times, with silence outside the clip."""
    position = np.clip(times * CACHE_RATE, 0, len(spectra) - 1.001)
    index, fraction = position.astype(int), (position % 1).astype(np.float32)[:, None]
    # PyTorch widens half floats many times faster than NumPy.
    before, after = (torch.from_numpy(spectra[i]).float() for i in (index, index + 1))
    frames = before.lerp_(after, torch.from_numpy(fraction)).numpy()
    frames[(times < 0) | (times * CACHE_RATE >= len(spectra))] = 0
    return frames


def varied(corpus: Corpus, source: str, clip: Clip, times: np.ndarray, rng: Generator) -> Floats:
    """The clip at `times`, in other company, another room and other colours. Its peak is near 1."""
    spectra = frames_at(clip.spectra, times)
    if source not in (*NOT_MUSIC, "machine", "piano"):
        chance, partners, loudest = DUETS.get(source, USUAL_DUET)
        if rng.random() < chance:
            partner = _in_step(clip, times, corpus[rng.choice(partners)], rng)
            spectra = _mixed(spectra, partner, rng.uniform(0.2, loudest))
    if source != "machine" and rng.random() < 0.25:
        spectra = _softened(spectra, rng)
    if rng.random() < 0.12:
        beds = corpus[rng.choice(NOT_MUSIC)]
        bed = beds[rng.integers(len(beds))].spectra
        looped = (np.arange(len(times)) / FRAME_RATE + rng.uniform(0, 9)) % (len(bed) / CACHE_RATE)
        spectra = _mixed(spectra, frames_at(bed, looped), rng.uniform(0.05, 0.6))
    return _recoloured(spectra, rng)


def _mixed(spectra: Floats, other: Floats | None, gain: float) -> Floats:
    if other is None:
        return spectra
    other *= gain * spectra.mean() / (other.mean() + 1e-10)
    return np.sqrt(spectra * spectra + other * other)


def _in_step(clip: Clip, times: np.ndarray, others: list[Clip], rng: Generator) -> Floats | None:
    """Another clip of much the same tempo, moved so that its beats and bars are this one's."""
    count = np.interp(times, clip.beats, np.arange(len(clip.beats)))
    first, end = int(count[0]), int(np.ceil(count[-1])) + 1
    if times[0] < clip.beats[0] - 0.5 or times[-1] > clip.beats[-1] + 0.5 or end - first < 3:
        return None
    places, span = clip.places[first:end], clip.beats[end - 1] - clip.beats[first]
    for other in (others[i] for i in rng.integers(len(others), size=8)):
        starts = np.flatnonzero(other.places[: max(len(other.beats) - len(places), 0)] == places[0])
        if len(starts):
            chosen = slice(start := rng.choice(starts), start + len(places))
            beats = other.beats[chosen]
            if 0.8 < np.ptp(beats) / span < 1.25 and np.array_equal(other.places[chosen], places):
                inside = (times > clip.beats[0]) & (times < clip.beats[-1])
                moved = np.interp(count, np.arange(first, end), beats)
                return frames_at(other.spectra, np.where(inside, moved, -1))
    return None


def _recoloured(spectra: Floats, rng: Generator) -> Floats:
    """With the bands warped, equalised and partly muted, and the dynamics changed."""
    axis = np.arange(BANDS)
    source = np.clip(axis * np.exp(rng.normal(0, 0.06)) + rng.normal(0, 0.4), 0, BANDS - 1)
    warp = np.maximum(1 - np.abs(source - axis[:, None]), 0)
    gains = np.exp(np.interp(axis, np.linspace(0, BANDS, 7), rng.normal(0, 0.45, 7)))
    gains[[0, -2, -1]] *= np.exp(rng.normal(0, 0.4, 3))  # codecs differ most at the edges
    if rng.random() < 0.12:
        gains[rng.integers(28, BANDS) :] *= 0.01
    if rng.random() < 0.08:
        gains[: rng.integers(2, 8)] *= 0.1
    if rng.random() < 0.3:
        gains[rng.integers(BANDS) :][: rng.integers(2, 10)] *= 0.1
    spectra[:, :BANDS] = spectra[:, :BANDS] @ (warp * gains).astype(np.float32)
    spectra[:, BANDS:] *= np.repeat([gains[:4].mean(), gains[4:24].mean()], PITCH_CLASSES)
    spectra /= spectra.max() + 1e-20
    if rng.random() < 0.3:
        spectra **= rng.uniform(0.8, 1.25)
    return spectra


def _softened(spectra: Floats, rng: Generator) -> Floats:
    """With less percussion, or in a livelier room."""
    if rng.random() < 0.6:
        sustained = scipy.ndimage.grey_opening(spectra, size=(rng.integers(4, 9), 1))
        return sustained + np.float32(rng.uniform(0.05, 0.5)) * (spectra - sustained)
    width = 2 * rng.integers(3, 15) + 1
    tail = scipy.ndimage.uniform_filter1d(spectra, width, axis=0, origin=width // 2)
    return _mixed(spectra, tail, rng.uniform(0.4, 1.2))
