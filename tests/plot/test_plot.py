from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from signals import RATE, kick, metronome, place
from stem_native import _plot, analyze
from stem_native._audio import open_audio


def measured(samples, found, start=0):
    with open_audio(samples, RATE, start=start) as audio:
        return _plot.measure(audio, found)


def panels(figure):
    return {axes.get_title(loc="left"): axes for axes in figure.axes}


def test_the_tempogram_and_the_outline_show_the_music(waltz):
    samples = np.concatenate([metronome(100, 15), 0.5 * metronome(140, 15)])
    measurements = measured(samples, replace(waltz, duration=28.0), start=2)
    times, tempi, strength = measurements.tempogram(80, 160)
    strongest = tempi[strength.argmax(axis=0)]
    assert strongest[times < 11] == pytest.approx(100, abs=1)
    assert strongest[times > 19] == pytest.approx(140, abs=1)
    whole = measurements.whole
    assert whole.span == (2, 30)
    assert whole.peaks[whole.times < 15].max() == samples.max()
    assert whole.peaks[whole.times > 15].max() == samples.max() / 2


def test_bars_are_labelled_and_a_name_stays_text(waltz, tmp_path):
    name = "$\\bad{x$ 歌 \x1b\udcff.mp3"
    figure = _plot.draw(name, waltz, measured(metronome(120, 8), waltz))
    labels = panels(figure)["Beats and bars, close up"].texts
    assert [(t.get_position()[0], t.get_text()) for t in labels[1:3]] == [
        (1.25, "0.3"),
        (1.75, "1.1"),
    ]
    assert figure.get_suptitle().startswith("$\\bad{x$ 歌 \\x1b\\xff.mp3: 120.00 BPM, 3 beats")
    _plot.save(figure, str(tmp_path / "p.pdf"))
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")


def test_a_candidate_is_level_with_its_ridge_in_the_tempogram(waltz):
    axes = panels(_plot.draw("a", waltz, measured(metronome(120, 8), waltz)))
    heights = [axes[name].transData.transform((0, 120))[1] for name in ("Tempogram", "Candidates")]
    assert heights[0] == pytest.approx(heights[1])


def test_stem_shows_its_stages():
    found = analyze(samples := metronome(120, 10), RATE, method="stem")
    accumulator = panels(_plot.draw("a", found, measured(samples, found)))["4  Accumulator"]
    assert accumulator.texts[0].get_text().startswith("peak ")


@pytest.mark.filterwarnings("error")
def test_no_audio_at_all_is_drawn_with_its_reason(nothing):
    nothing = replace(nothing, duration=0.0)
    figure = _plot.draw("a", nothing, measured(np.zeros(0), nothing))
    assert figure.get_suptitle().endswith("the audio is silent")


@pytest.mark.parametrize("extension", _plot.EXTENSIONS)
def test_each_kind_of_picture_is_known_for_one(extension, tmp_path):
    _plot.save(Figure(figsize=(1, 1)), path := str(tmp_path / f"p{extension}"))
    assert _plot.PICTURE.matches(Path(path).read_bytes())


def test_the_typical_bar_is_a_panel(waltz):
    samples = place(kick(), waltz.downbeats, 8)
    (mesh,) = panels(_plot.draw("a", waltz, measured(samples, waltz)))["Typical bar"].collections
    assert np.unravel_index(mesh.get_array().argmax(), (6, 36))[1] == 0
    assert mesh.get_array().reshape(6, 36)[:, 3:33].max() < 0.1
