"""The tracker computes what it was trained to. The training code is an independent build."""

from pathlib import Path

import numpy as np
import pytest

from methods.tracker import music
from stem_native.reference.tracker import _network
from stem_native.reference.tracker._shape import HOP, LEAD_FRAMES
from stem_native.reference.tracker._spectra import spectrogram
from stem_native.reference.tracker._weights import parse, shipped
from training import corpus, features


@pytest.fixture(scope="module")
def spectra():
    """From the reference at 44.1 kHz, and from the training code at half that rate."""
    rng = np.random.default_rng(0)
    spectrum = np.fft.rfft(music.song(110, 4, seconds=8)[0] + rng.normal(0, 0.01, 400 * HOP))
    spectrum[8 * 10_000 :] = 0  # nothing above 10 kHz, so that every other sample will do
    t = np.linspace(0, 1, 400 * HOP)
    samples = np.fft.irfft(spectrum) * np.sin(np.pi * t) + 1e-9
    halved = 2 * np.pad(samples, (LEAD_FRAMES * HOP, 0))[::2]
    return spectrogram(samples.astype(np.float32), shipped()), features.spectrogram(halved, 50)


def test_the_spectra_are_those_of_training(spectra):
    ours, trained = spectra
    np.testing.assert_allclose(np.vstack([ours.bands, ours.pitches]).T, trained, atol=2e-3)


@pytest.mark.slow
def test_the_network_is_pytorchs(spectra):
    torch = pytest.importorskip("torch")
    from training.export import network_bytes
    from training.network import Network

    ours, trained = spectra
    inputs = [torch.from_numpy(x)[:, None] for x in features.network_input(trained)]
    torch.manual_seed(0)
    model = Network()
    with torch.no_grad():
        for _ in range(30):  # gives batch normalisation statistics worth folding
            model(*inputs)
        expected = model.eval()(*inputs)[0][:, 0, :3].numpy().T
    odds = _network.run_network(ours, parse(network_bytes(model)))
    assert expected.std(axis=1).min() > 0.1
    np.testing.assert_allclose(np.array(odds[:3]), expected, atol=2e-3)


def test_an_artist_group_is_never_split():
    for genre in corpus.GENRES.split():
        parts = [corpus.part_of(Path(f"gtzan/{genre}.{n:05}.mp3")) for n in range(100)]
        groups = [set(parts[first : first + 10]) for first in range(0, 100, 10)]
        assert all(len(group) == 1 for group in groups)
        assert (parts.count("validation"), parts.count("test")) == (10, 10)
