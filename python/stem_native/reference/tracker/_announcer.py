"""From the outputs to live beats: `cpp/src/tracker/live/announcer.h` and `bar_counter.h`."""

import math

from ..._metrical_levels import ratio
from ...methods._listening import Beat as Announced
from ...methods.tracker import _constants as constants
from ...methods.tracker import _shape as shape
from ...methods.tracker._weights import Model
from .._numerics.tables import cos_pi, sin_pi
from ._arithmetic import probability
from ._bars import Place
from ._line import Beat, fit_line
from ._pulse_filter import PulseFilter

LATE = 0.04
EARLY = 0.4
SAME_LEVEL = 1.08
SAME_RUN = 1.12
FEWEST_FITTED, MOST_FITTED = 4, 24
MEMORY = constants.LIVE_MEMORY_SECONDS * shape.FRAME_RATE


def _at_level_of(held: float, period: float) -> float:
    levels = (period * factor for factor in (2, 3, 4, 1 / 2, 1 / 3, 1 / 4))
    return next((level for level in levels if ratio(level, held) < SAME_LEVEL), period)


class Announcer:
    def __init__(self, delay: float, bar_lengths: tuple[int, ...], model: Model) -> None:
        self._delay = delay
        self._filter, self._counter = PulseFilter(model), BarCounter(bar_lengths, model)
        self._music = self._agreement = self._run_start = 0.0
        self._playing = False
        self._last = Announced(-1, 0, 0, 1)
        self._run: list[Beat] = []
        self.frames = 0
        self.outlook: tuple[float, Announced] | None = None
        self._held = self._held_until = 0.0

    def hear(self, head: list[float], periods: list[float]) -> Announced | None:
        centre, last = self.frames / shape.FRAME_RATE, self._last
        self.frames += 1
        if self._run and last.time - self._run_start > constants.LIVE_SETTLING_SECONDS:
            self._held = 60 / last.bpm
            self._held_until = centre + 2 * constants.LIVE_SETTLING_SECONDS
        forecast = self._filter.hear(head, periods)
        self._agreement += (forecast.agreement - self._agreement) / MEMORY
        if not self._is_playing(head):
            self._run, self.outlook, self._held_until = [], None, 0
            return None

        heard = forecast.period / shape.FRAME_RATE
        beat = centre + forecast.offset / shape.FRAME_RATE + constants.LIVE_HASTE
        now = centre + self._delay
        period = _at_level_of(self._held, heard) if centre < self._held_until else heard
        step = min(period, heard)
        earliest = max(now - LATE, last.time + period - EARLY * step)
        time = max(beat + math.ceil((earliest - beat) / step) * step, now)
        is_due = time < self.frames / shape.FRAME_RATE + self._delay
        if is_due:
            self._extend_run(time, period)
            bpm = 60 / period if len(self._run) < FEWEST_FITTED else fit_line(self._run).bpm
            last = self._last = Announced(
                time, bpm, *self._counter.count(head, (time - centre) / period)
            )
        if self._run:
            coming = last._replace(
                time=time + period if is_due else time, place=(last.place + 1) % last.bar_length
            )
            self.outlook = self._agreement, coming
        return last if is_due else None

    def _is_playing(self, head: list[float]) -> bool:
        self._music += (probability(head[shape.MUSIC_ROW]) - self._music) / MEMORY
        self._playing = self._music > (
            constants.LIVE_MUSIC_ENDS if self._playing else constants.LIVE_MUSIC_STARTS
        )
        return self._playing

    def _extend_run(self, time: float, period: float) -> None:
        last = self._last
        if (
            not self._run
            or max(ratio(time - last.time, period), ratio(60 / period, last.bpm)) > SAME_RUN
        ):
            self._run, self._run_start = [], time
        self._run = [*self._run, Beat(time, 1)][-MOST_FITTED:]


class BarCounter:
    def __init__(self, bar_lengths: tuple[int, ...], model: Model) -> None:
        self._model = model
        self._scores = {
            Place(beat, length): 0.0 for length in bar_lengths for beat in range(length)
        }

    def count(self, head: list[float], ahead: float) -> Place:
        def along(row: int, turns: float) -> float:
            return float(head[row] * cos_pi(2 * turns) + head[row + 1] * sin_pi(2 * turns))

        scores = {}
        for place in self._scores:
            beat, length = place
            turns = (beat - ahead) / length
            if length % 3 == 0:
                metre = self._model["live_triple_trust"] * probability(head[shape.TRIPLE_ROW])
            else:
                metre = self._model["live_half_bar_trust"] * along(
                    shape.HALF_BAR_PHASE_ROW, 2 * turns
                )
            past = max(
                self._scores[Place((beat - 1) % length, length)], -self._model["live_recount_cost"]
            )
            scores[place] = past + along(shape.BAR_PHASE_ROW, turns) + metre
        best = max(scores, key=scores.__getitem__)
        self._scores = {place: score - scores[best] for place, score in scores.items()}
        return best
