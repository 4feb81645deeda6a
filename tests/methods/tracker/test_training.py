"""The tracker computes what it was trained to. PyTorch's network is an independent build."""

from functools import partial

import numpy as np
import pytest

import signals
from hosts.common import missing
from methods.tracker import music
from stem_native import StemError, TrackerSettings, _core
from stem_native._training import edits
from stem_native._training.clips import Clip, Source, spectra_of
from stem_native.methods.tracker import _shape as shape
from stem_native.reference.tracker import _features, _network, _spectra
from training import sets

SONG = music.song(110, 4, seconds=10.24)[0]
BEATS = signals.beat_times(110, 10.24)
CLIP = Clip(spectra_of(SONG[None], signals.RATE), BEATS, np.arange(len(BEATS)) % 4 + 1)
ROWS = _core.compress(_core.spectra(SONG, shape.HOP))


@pytest.fixture(scope="module")
def torch():
    try:
        import torch
    except ImportError:
        missing("PyTorch")
    torch.set_num_threads(1)
    torch.manual_seed(0)
    return torch


def test_training_hears_what_the_reference_does():
    assert np.array_equal(ROWS, _spectra.compressed(_spectra.rows_of(SONG))[0])
    rows, frames = ROWS.astype(np.int64), BEATS * shape.FRAME_RATE
    assert np.array_equal(_core.frame_features(ROWS), _features.frame_features(rows))
    assert np.array_equal(_core.beat_features(ROWS, frames), _features.beat_features(rows, frames))


def assert_alike(model, network, features, torch, within=0.1):
    """Every output, to within what rounding to bytes can do."""
    with torch.no_grad():
        expected = [x[:, 0].numpy() for x in model.eval()(torch.from_numpy(features)[:, None])]
    for found, wanted in zip(
        _network.run(network, features, *range(len(expected))), expected, strict=True
    ):
        assert found.shape == wanted.shape
        assert np.std(found - wanted) < within * wanted.std(axis=0).mean()
        assert np.abs((found - wanted).mean(axis=0)).max() < within


@pytest.mark.parametrize("name", ["frames", "bars"])
def test_a_network_is_pytorchs_on_the_way_out_and_on_the_way_in(torch, name):
    from stem_native._training.network import Network
    from training import architecture

    model, features = architecture.frame_network(), _core.frame_features(ROWS)
    if name == "bars":
        model, features = (
            architecture.bar_network(),
            _core.beat_features(ROWS, np.arange(0.0, 500, 9)),
        )
    for module in model.modules():
        module.momentum = 1  # so that one batch gives normalisation statistics worth folding
    model(torch.from_numpy(features)[:, None])
    model.round_to_bytes()
    assert_alike(model, model.exported(), features, torch, within=0.05)

    shipped = getattr(_network.model_of(TrackerSettings()), name)
    assert shipped.layers == model.exported().layers
    assert_alike(Network.imported(shipped), shipped, features, torch)
    for again, first in zip(
        Network.imported(shipped).exported().parameters, shipped.parameters, strict=True
    ):
        assert np.array_equal(again.weights, first.weights)


def test_training_resumes_as_if_it_had_not_stopped_but_not_with_another_plan(
    torch, tmp_path, monkeypatch
):
    from stem_native._training import fit
    from stem_native._training.bars import BarLoss
    from training.architecture import bar_network

    monkeypatch.setattr(fit, "SAVE_EVERY", 2)
    loss = BarLoss({"song": Source([CLIP], 1)}, 5)

    def trained(name, plan, stop=None):
        torch.manual_seed(0)
        for step, _ in fit.fit(model := bar_network(16), loss, plan, tmp_path / name):
            if step == stop:
                break
        return model.convolutions[-1].weight

    whole, stopped = (partial(trained, name, fit.Plan(5)) for name in ("whole", "stopped"))
    assert not torch.equal(stopped(3), whole())
    assert torch.equal(stopped(), whole())
    with pytest.raises(StemError, match="other settings"):
        trained("whole", fit.Plan(5, data="other recordings"))


@pytest.mark.parametrize("seed", range(12))
def test_bars_that_are_cut_and_spliced_keep_their_labels_on_the_sound(seed):
    beats = 1 + np.arange(64) / 2
    spectra = np.zeros((3500, shape.ROWS), np.float16)
    spectra[100:3300:25], spectra[100:3300:200] = 1, 2  # each eighth note, and each downbeat
    clip = edits.in_other_metres(
        Clip(spectra, beats, np.arange(64) % 4 + 1), 20, np.random.default_rng(seed)
    )
    heard = clip.spectra[np.round(clip.beats * 100).astype(int), 0]
    assert heard.tolist() == (1 + (clip.places == 1)).tolist()
    assert set(np.diff(np.flatnonzero(clip.places == 1))) != {4}


def test_an_artist_group_is_never_split():
    for genre in sets.GENRES.split():
        parts = [sets.part_of("gtzan", {"file": f"{genre}.{n:05}.mp3"}) for n in range(100)]
        groups = [set(parts[first : first + 10]) for first in range(0, 100, 10)]
        assert all(len(group) == 1 for group in groups)
        assert (parts.count("validation"), parts.count("test")) == (10, 10)
    rows = [{"file": f"{n}.opus", "group": "one band"} for n in range(50)]
    assert len({sets.part_of("charts", row) for row in rows}) == 1
