"""The tracker computes what it was trained to. The training code is an independent build."""

import numpy as np
import pytest

from hosts.common import missing
from methods.tracker import music
from stem_native import StemError
from stem_native.methods.tracker import _shape as shape
from stem_native.reference.tracker import _layers, _weights
from stem_native.reference.tracker._follower import causal_outputs
from stem_native.reference.tracker._network import run_network
from stem_native.reference.tracker._spectra import rows_of
from training import features, sets, tune


@pytest.fixture(scope="module")
def torch():
    try:
        import torch
    except ImportError:
        missing("PyTorch")
    torch.set_num_threads(1)
    torch.manual_seed(0)
    return torch


@pytest.fixture(scope="module")
def spectra():
    """From the reference at 44.1 kHz, and from the training code at half that rate."""
    rng, length = np.random.default_rng(0), 400 * shape.HOP
    spectrum = np.fft.rfft(music.song(110, 4, seconds=8)[0] + rng.normal(0, 0.01, length))
    spectrum[8 * 10_000 :] = 0  # nothing above 10 kHz, so that every other sample will do
    samples = np.fft.irfft(spectrum) * np.sin(np.linspace(0, np.pi, length))
    return rows_of(samples.astype(np.float32)), features.spectrogram(2 * samples[::2], 50)


def settled(torch, model, *inputs):
    """The model's outputs and file, once batch normalisation has statistics worth folding."""
    from training.export import weights_file

    inputs = [torch.from_numpy(x)[:, None] for x in inputs]
    with torch.no_grad():
        for _ in range(40):
            model(*inputs)
        return model.eval()(*inputs), weights_file(model)


def test_the_spectra_are_those_of_training(spectra):
    ours, trained = spectra
    np.testing.assert_allclose(ours.T, trained, atol=2e-3)


@pytest.mark.parametrize("causal", [False, True])
def test_the_frame_network_is_pytorchs(torch, spectra, causal, monkeypatch):
    from training.network import Network

    rows = features.compressed(spectra[1], causal=causal)
    inputs = rows[:, : shape.BANDS], features.changes(rows, causal=causal).astype(np.float32)
    (head, _), file = settled(torch, Network(causal=causal), *inputs)
    expected, weights = head[:, 0].numpy(), _weights.parse_frame_weights(file)
    if causal:
        monkeypatch.setattr(
            "stem_native.reference.tracker._follower.causal_weights", lambda: weights
        )
        ours = causal_outputs(spectra[0])[:, : shape.HEAD_ROWS] / shape.UNIT
    else:
        whole_rows = run_network(spectra[0]).rows
        ours = _layers.frame_outputs(whole_rows, weights, causal=False)[0] / shape.UNIT
    assert expected.std(axis=0).min() > 0.3
    np.testing.assert_allclose(ours, expected, atol=0.1)  # inference is in 16-bit integers


def test_the_bar_network_is_pytorchs(torch):
    from training.bars import BarNetwork

    rows = np.random.default_rng(0).integers(0, 2 * shape.UNIT, (200, shape.BEAT_FEATURES))
    head, file = settled(torch, BarNetwork(), (rows / shape.UNIT).astype(np.float32))
    net = _weights.parse_bar_weights(file)
    hidden = _layers.through(net.blocks, _layers.convolve(net.projection, rows))
    assert head.std(0).min() > 0.3
    np.testing.assert_allclose(
        _layers.convolve(net.head, hidden) / shape.UNIT, head[:, 0], atol=0.05
    )


def test_training_resumes_as_if_it_had_not_stopped(torch, tmp_path, monkeypatch):
    from training import fit
    from training.bars import BarNetwork

    monkeypatch.setattr(fit, "SAVE_EVERY", 2)

    def trained(name, batches):
        def loss(model, rng):
            next(batches)
            return (
                model(torch.from_numpy(rng.random((20, 2, shape.BEAT_FEATURES), "f")))
                .square()
                .mean()
            )

        torch.manual_seed(0)
        fit.fit(model := BarNetwork(), loss, 5, tmp_path / name)
        return model.head.weight

    with pytest.raises(StopIteration):
        trained("stopped", iter(range(3)))
    assert torch.equal(trained("stopped", iter(range(3))), trained("whole", iter(range(5))))


@pytest.mark.parametrize(
    "spoil",
    [lambda file: file[:-4], lambda file: b"STW9" + file[4:], lambda _: _weights.shipped("bars")],
)
def test_weights_of_another_shape_are_refused(spoil):
    with pytest.raises(StemError, match="weights"):
        _weights.parse_frame_weights(spoil(_weights.shipped("offline")))


def test_a_fit_rewrites_only_its_constants(tmp_path, monkeypatch):
    monkeypatch.setattr(tune, "TABLE", tmp_path / "table.py")
    tune.TABLE.write_text("COST = 1.0  # why\nLIVE_COST = 2.0\nWEIGHTS = (\n    1,\n    2,\n)\n")
    tune.write({"cost": 0.5, "weights": (3.0, -4.0)})
    assert tune.TABLE.read_text() == "COST = 0.5  # why\nLIVE_COST = 2.0\nWEIGHTS = (3.0, -4.0)\n"


def test_an_artist_group_is_never_split():
    for genre in sets.GENRES.split():
        parts = [sets.part_of("gtzan", {"file": f"{genre}.{n:05}.mp3"}) for n in range(100)]
        groups = [set(parts[first : first + 10]) for first in range(0, 100, 10)]
        assert all(len(group) == 1 for group in groups)
        assert (parts.count("validation"), parts.count("test")) == (10, 10)
    rows = [{"file": f"{n}.opus", "group": "one band"} for n in range(50)]
    assert len({sets.part_of("charts", row) for row in rows}) == 1
