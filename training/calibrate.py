"""Fits the confidence, on recordings that the network was not trained on."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from sklearn.linear_model import LogisticRegression

from stem_native import TrackerSettings
from stem_native.reference.tracker._decoder import Decoder
from stem_native.reference.tracker._network import run_network
from stem_native.reference.tracker._spectra import Spectra
from stem_native.reference.tracker._weights import parse

from .batches import frames_at
from .corpus import Clip
from .features import BANDS, CACHE_RATE, FRAME_RATE, Floats

SPEEDS = (0.94, 1.0, 1.06)  # three cases from each recording, since there are few
TOLERANCE = 0.04


def confidence_coefficients(network: bytes, labelled: list[tuple[Clip, float]]) -> Floats:
    """The logistic function of the decoder's signs that best predicts a right tempo."""
    cases = [(clip, bpm, speed) for clip, bpm in labelled for speed in SPEEDS]
    with ProcessPoolExecutor() as pool:
        trials = [trial for trial in pool.map(partial(_trial, network), cases) if trial]
    signs, right = zip(*trials, strict=True)
    fitted = LogisticRegression(C=3).fit(np.array(signs)[:, 1:], right)
    return np.array([*fitted.intercept_, *fitted.coef_[0]], "<f4")


def _trial(network: bytes, case: tuple[Clip, float, float]) -> tuple[list[float], bool] | None:
    clip, bpm, speed = case
    seconds = len(clip.spectra) / CACHE_RATE / speed
    rows = frames_at(clip.spectra, np.arange(0, seconds, 1 / FRAME_RATE) * speed).T.copy()
    no_attacks = np.empty(0, np.float32)  # they move beats by milliseconds, and change no sign
    spectra = Spectra(rows[:BANDS], rows[BANDS:], rows[:BANDS].mean(axis=0), no_attacks, 0)
    decoder = Decoder(run_network(spectra, parse(network)), spectra, seconds, TrackerSettings())
    track = decoder.natural_track()
    if isinstance(track, str):
        return None
    return decoder.signs(track), abs(track.bpm / (bpm * speed) - 1) <= TOLERANCE
