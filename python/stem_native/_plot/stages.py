"""The stages of Percival and Tzanetakis's estimator, in the paper's order."""

import numpy as np
from matplotlib.figure import SubFigure

from .._analysis import Analysis
from .measure import Measurements
from .style import BAR, BEAT, time_axis


def draw_stages(figure: SubFigure, found: Analysis, measured: Measurements) -> None:
    stages, settings = measured.stages, measured.settings
    onsets, autocorrelation, pulses, accumulator = figure.subplots(1, 4)
    lag_label = "lag (onset samples)"

    start, end = measured.close_up.span
    times = measured.onset_times
    shown = (start <= times) & (times <= end)
    onsets.plot(times[shown], stages.onsets[shown], color=BEAT, linewidth=0.8)
    onsets.set(title="1  Onset strength", xlabel="time", yticks=[])
    time_axis(onsets, (start, end), ticks=4)

    autocorrelation.set(title="2  Enhanced autocorrelation", xlabel=lag_label, yticks=[])
    pulses.set(title="3  Pulse trains' choice", xlabel="window", ylabel="lag")
    accumulator.set(title="4  Accumulator", xlabel=lag_label, yticks=[])
    if stages.base_bpm is None or found.bpm is None:
        return

    shortest = int(60 * settings.onset_rate / settings.search_max_bpm)
    lags = np.arange(shortest, len(stages.accumulator))
    middle = len(stages.lags) // 2
    autocorrelation.plot(lags, stages.enhanced[middle, lags], color=BEAT, linewidth=1)
    autocorrelation.set_xlabel(f"{lag_label}, window {middle}")

    voted = np.flatnonzero(stages.lags)
    pulses.plot(voted, stages.lags[voted], ".", color=BEAT, markersize=3, rasterized=True)
    pulses.set_ylim(lags[0], lags[-1])

    accumulator.fill_between(lags, stages.accumulator[lags], color=BEAT, linewidth=0)
    accumulator.set_ylim(0, 1.3 * stages.accumulator.max())
    decision = f"peak {stages.base_bpm:.1f} BPM × {found.bpm / stages.base_bpm:.2g}"
    accumulator.text(0.5, 0.9, decision, transform=accumulator.transAxes, color=BAR, ha="center")
