"""From the network's odds to a result: `cpp/src/tracker/decoder.cpp`."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..._analysis import Analysis, Candidate
from ..._levels import Preference
from ...methods.tracker._settings import TrackerSettings
from . import _curves, _path
from ._arithmetic import nearest, probability, ratio, total
from ._attacks import Attacks
from ._bars import Place, commonest_length, find_places
from ._line import Beat, fit_line, is_steady, typical_period
from ._network import Odds
from ._path import Pulse
from ._shape import FRAME_RATE, LEAD_FRAMES
from ._spectra import Spectra

SHORTEST_SECONDS = 1.5
FEWEST_BEATS = 3
LEAST_MUSIC, FIRM = 0.3, 0.4
SUPPORTED = 0.3
SAME_TEMPO, NEAR_HINT = 1.04, 1.08
WEAKEST_PULSE = 0.01
MAX_CANDIDATES = 5
LONGEST_BAR = 7
EDGE = 0.03

TOO_SHORT = "too short: tracker needs 1.5 s of sound"
NO_BEAT = "no beat: it sounds like a held note, noise or speech"
TOO_FEW_BEATS = "too few beats to give a tempo"


@dataclass
class Track:
    """Beats at one metrical level, in seconds from the origin."""

    bpm: float
    steady: bool
    beats: list[float]
    places: list[Place]
    firmness: float  # the mean weight of the beats found
    regularity: float  # the share of their intervals that are the typical one


class Decoder:
    def __init__(
        self, odds: Odds, spectra: Spectra, duration: float, settings: TrackerSettings
    ) -> None:
        self._odds, self._attacks = odds, Attacks(spectra.energy.tolist())
        self._mean_band = spectra.mean_band
        self._origin, self._duration, self._settings = spectra.origin, duration, settings
        self._beat = np.array([probability(x) for x in odds.beat.tolist()], np.float32)
        self._pulses = _path.pulses(self._beat, odds.period)

    def analysis(self, preference: Preference, calibration: list[float]) -> Analysis:
        track = self.natural_track()
        if isinstance(track, str):
            return Analysis(reason=track, duration=self._duration, method="tracker")
        confidence = probability(
            total(c * x for c, x in zip(calibration, self.signs(track), strict=True))
        )
        track = self._preferred(track, preference)

        beats = [min(max(self._origin + time, 0.0), self._duration) for time in track.beats]
        curve = (
            [(time, track.bpm) for time in beats] if track.steady else _curves.tempo_curve(beats)
        )
        return Analysis(
            bpm=track.bpm,
            confidence=confidence,
            candidates=self._candidates(track.bpm, beats[0]),
            beats=np.array(beats),
            downbeats=np.array(beats)[[place.beat == 0 for place in track.places]],
            beats_per_bar=commonest_length(track.places),
            subdivision=self._attacks.subdivision(track.beats),
            steady=track.steady,
            tempo_curve=np.array(curve),
            grid=np.array(curve[:1] if track.steady else _curves.grid(beats)),
            duration=self._duration,
            method="tracker",
        )

    def natural_track(self) -> Track | str:
        """The beats that a listener would tap, or the reason that there are none."""
        odds = self._odds
        if len(odds.beat) - LEAD_FRAMES < SHORTEST_SECONDS * FRAME_RATE:
            return TOO_SHORT
        track = self._follow(self._pulses[0], _path.STRAY_COST) if self._pulses else None
        is_music = (odds.audible & (odds.music > 0)).sum() >= LEAST_MUSIC * odds.audible.sum()
        if not is_music and not (track and track.firmness * track.regularity > FIRM):
            return NO_BEAT
        return track or TOO_FEW_BEATS

    def signs(self, track: Track) -> list[float]:
        """What the confidence is a logistic function of."""
        near = total(p.salience for p in self._pulses if ratio(_bpm(p), track.bpm) < NEAR_HINT)
        share = near / total(pulse.salience for pulse in self._pulses)
        return [1.0, track.firmness, track.regularity, share]

    def _follow(self, pulse: Pulse, stray_cost: float) -> Track | None:
        frames = _path.beat_frames(self._odds.beat, pulse.period, stray_cost)
        frames = _path.without_fillers(frames, self._mean_band)
        kept = [i for i, frame in enumerate(frames) if self._supports(frame)]
        if len(kept) < FEWEST_BEATS:
            return None
        found = [self._refined(frame) for frame in frames[kept[0] : kept[-1] + 1]]
        period = typical_period(found)
        line = fit_line(found, period)
        steady = is_steady(found, line) if self._settings.steady is None else self._settings.steady
        beats = [beat.time for beat in found]
        typical = [ratio(b - a, period) < NEAR_HINT for a, b in pairwise(beats)]
        if steady:
            beats = [line.time(k) for k in range(line.count(beats[0]), line.count(beats[-1]) + 1)]
        beats = [time for time in beats if -EDGE <= self._origin + time <= self._duration]
        if len(beats) < 2:
            return None
        return Track(
            bpm=line.bpm if steady else 60 / period,
            steady=steady,
            beats=beats,
            places=self._places(beats),
            firmness=total(beat.weight for beat in found) / len(found),
            regularity=typical.count(True) / len(typical),
        )

    def _supports(self, frame: int) -> bool:
        music = self._odds.audible[frame] and self._odds.music[frame] > 0
        sounds = self._odds.audible[frame : frame + 2].any()
        return bool(music or (sounds and float(self._beat[frame]) > SUPPORTED))

    def _refined(self, frame: int) -> Beat:
        """The centre of the probability around `frame`, moved to an attack if one is there."""
        around = range(max(frame - 2, 0), min(frame + 3, len(self._beat)))
        values = self._beat[around].tolist()
        offset = total((i - frame) * p for i, p in zip(around, values, strict=True)) / total(values)
        return Beat(self._attacks.snap((frame + offset) / FRAME_RATE), max(values) * max(values))

    def _places(self, beats: list[float]) -> list[Place]:
        frames = np.clip([nearest(time * FRAME_RATE) for time in beats], 0, len(self._beat) - 1)
        return find_places(self._odds.downbeat[frames].tolist(), self._settings.bar_lengths)

    def _preferred(self, track: Track, preference: Preference) -> Track:
        """`track` at the level asked for, or another pulse if only that one is near the hint."""
        level = self._at_level(track, preference)
        if preference.hint and ratio(level.bpm, preference.hint) > NEAR_HINT:
            for pulse in self._rivals(track.bpm):
                if ratio(_bpm(pulse), preference.hint) <= NEAR_HINT:
                    other = self._follow(pulse, _path.FORCED_STRAY_COST)
                    if other and preference.overshoot(other.bpm) == 1:
                        return other
        return level

    def _at_level(self, track: Track, preference: Preference) -> Track:
        if preference.factor(track.bpm, triple=True) == 1:
            return track
        triple = 3 in (commonest_length(track.places), self._attacks.subdivision(track.beats))
        factor = preference.factor(track.bpm, triple=triple)
        beats, places = track.beats, track.places
        if factor > 1:
            parts = nearest(factor)
            beats = [a + (b - a) * i / parts for a, b in pairwise(beats) for i in range(parts)]
            beats.append(track.beats[-1])
            places = [_divided(place, parts, i) for place in places for i in range(parts)]
            places = places[: len(beats)]
        elif factor < 1:
            step = nearest(1 / factor)
            first = max(range(step), key=lambda i: [p.beat for p in places[i::step]].count(0))
            beats = beats[first::step]
            places = self._places(beats)
        steady = track.steady or len(beats) < 2
        return replace(track, bpm=track.bpm * factor, steady=steady, beats=beats, places=places)

    def _rivals(self, bpm: float) -> list[Pulse]:
        """The pulses worth naming, other than the one at `bpm`."""
        weakest = WEAKEST_PULSE * self._pulses[0].salience
        rivals = [
            p for p in self._pulses if p.salience > weakest and ratio(_bpm(p), bpm) > SAME_TEMPO
        ]
        return rivals[: MAX_CANDIDATES - 1]

    def _candidates(self, bpm: float, phase: float) -> tuple[Candidate, ...]:
        """The tempo reported takes the highest salience, since it has won."""
        rivals, highest = self._rivals(bpm), self._pulses[0].salience
        whole = highest + total(pulse.salience for pulse in rivals)
        others = (Candidate(_bpm(pulse), pulse.salience / whole) for pulse in rivals)
        return (Candidate(bpm, highest / whole, phase), *others)


def _bpm(pulse: Pulse) -> float:
    return 60 * FRAME_RATE / pulse.period


def _divided(place: Place, parts: int, part: int) -> Place:
    """Where part of a beat falls. A bar that would be too long to count becomes several."""
    length = place.bar_length * parts
    length = place.bar_length if length > LONGEST_BAR else length
    return Place((place.beat * parts + part) % length, length)
