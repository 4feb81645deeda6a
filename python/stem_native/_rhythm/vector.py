"""The vector whose dot product with another is the likeness of two grooves.

It joins five parts, each of unit norm, so the likeness is a weighted mean of five correlations.
Two parts follow the beats. The other three do not, so that a groove is still found where its beats
were tracked at half the tempo, or its bars from another beat.
"""

import numpy as np
from numpy.typing import NDArray

from .bars import FINE_STEPS, Bars, unit
from .onsets import FRAME_RATE, Doubles

_BAR_STEPS, _BEAT_STEPS = 48, 24
_SHORTEST_LAG, _LONGEST_LAG = round(0.07 * FRAME_RATE), round(5.2 * FRAME_RATE)
_SCALES = np.linspace(0, 40, 22)[1:]
_LOUDNESSES = np.linspace(-4, 2, 10)  # octaves of strength from a typical strong onset
_SHARES = np.linspace(0, 0.5, 8)
_FAINTEST_BAND = 0.02  # of the strongest; a fainter one holds only noise, and is not raised
_DECIMALS = 8  # more would only lengthen a results file

LENGTH = 981


def groove_vector(strengths: Doubles, bars: Bars) -> Doubles:
    """`strengths` is (band, frame)."""
    smooth = _smoothed(strengths, 1.5)
    beat = bars.in_steps(_BEAT_STEPS).mean(axis=1)
    parts = (
        (0.3, _bar(bars)),
        (0.3, np.sqrt(beat / _floored(beat.sum(axis=1, keepdims=True)))),
        (1.0, _spacings(_smoothed(strengths, 2))),
        (1.0, _accents(smooth)),
        (1.0, _blends(smooth)),
    )
    centred = [np.sqrt(w) * unit(part - part.mean(axis=1, keepdims=True)) for w, part in parts]
    return unit(np.concatenate(centred)).round(_DECIMALS)


def _bar(bars: Bars) -> Doubles:
    """The typical bar in a fixed number of steps, whatever its metre."""
    bar = bars.typical(FINE_STEPS)
    distance = np.arange(bar.shape[1])[:, None] * _BAR_STEPS / bar.shape[1] - np.arange(_BAR_STEPS)
    around = (distance + _BAR_STEPS / 2) % _BAR_STEPS - _BAR_STEPS / 2
    return np.asarray(bar @ np.maximum(1 - np.abs(around) / 1.5, 0))


def _spacings(strengths: Doubles) -> Doubles:
    """The magnitude of the scale transform of each pair of bands' correlation.

    A change of tempo stretches a correlation along its lags, and that changes only the transform's
    phase. Holzapfel and Stylianou (2011) compared rhythms so, with one band.
    """
    centred = strengths - strengths.mean(axis=1, keepdims=True)
    count = centred.shape[1]
    size = 1 << (count + _LONGEST_LAG).bit_length()
    spectra = np.fft.rfft(centred / _floored(centred.std(axis=1, keepdims=True)), size)
    lags = np.arange(_SHORTEST_LAG, _LONGEST_LAG)
    correlations = np.array(
        [
            np.fft.irfft((spectra[a] * spectra[b].conj()).real, size)[lags]
            for a, b in zip(*np.triu_indices(len(spectra)), strict=True)
        ]
    ) / np.maximum(count - lags, count / 4)
    along = np.log(lags / _SHORTEST_LAG)
    taper = np.sqrt(np.sin(np.pi * along / np.log(_LONGEST_LAG / _SHORTEST_LAG)) / lags)
    return np.asarray(np.abs(correlations * taper @ np.exp(-1j * np.outer(along, _SCALES))))


def _accents(strengths: Doubles) -> Doubles:
    """For each band, how its onsets are spread from ghost notes to accents."""
    strong = np.sqrt((strengths**3).sum() / (strengths.sum() or 1))
    heights = [band[_maxima(band)] for band in strengths]
    return np.array([_spread(np.log2(h / strong), np.sqrt(h), _LOUDNESSES) for h in heights])


def _blends(strengths: Doubles) -> Doubles:
    """For each band, how its share of an onset is spread: whether it sounds alone or not."""
    onsets = strengths[:, _maxima(strengths.sum(axis=0))]
    totals = onsets.sum(axis=0)
    return np.array([_spread(band / totals, totals, _SHARES) for band in onsets])


def _spread(values: Doubles, weights: Doubles, centres: Doubles) -> Doubles:
    """The root of a histogram in which a value is shared by the two centres around it."""
    position = np.interp(values, centres, np.arange(len(centres)))
    counts = weights @ np.maximum(1 - np.abs(position[:, None] - np.arange(len(centres))), 0)
    return unit(np.sqrt(counts))


def _maxima(curve: Doubles) -> NDArray[np.intp]:
    return np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:])) + 1


def _smoothed(rows: Doubles, frames: float) -> Doubles:
    reach = int(3 * frames) + 1
    gaussian = np.exp(-0.5 * (np.arange(-reach, reach + 1) / frames) ** 2)
    return np.array([np.convolve(row, gaussian, "same") for row in rows])


def _floored(scales: Doubles) -> Doubles:
    return np.asarray(np.maximum(scales, _FAINTEST_BAND * scales.max() or 1))
