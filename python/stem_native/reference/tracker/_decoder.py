"""From the network's odds to a result: `cpp/src/tracker/decoder.cpp`."""

from dataclasses import replace

import numpy as np

from ..._analysis import Analysis, Candidate
from ..._levels import TOLERANCE, Preference, same_tempo
from ...methods.tracker import _tuning as tuning
from ...methods.tracker._settings import TrackerSettings
from ...methods.tracker._shape import FRAME_RATE, LEAD_FRAMES
from ._arithmetic import clamped_at, exponential, mean, nearest, probability, ratio, total
from ._bars import commonest_length, find_places
from ._confidence import confidence, signs_of
from ._evidence import Evidence, Heard, frame_of
from ._grid import exact_segment, find_segments, played_segments
from ._line import Segment, fit_line
from ._loop import as_loop
from ._network import run_bar_network
from ._path import Pulse, Restraint, beat_frames, find_pulses
from ._track import Place, Track, track_between

TOO_SHORT = "too short: tracker needs 1.5 s of sound"
FEWEST_BEATS = 3
NEAR_TEMPO = 1 + 2 * TOLERANCE
WEAKEST_PULSE = 0.01
MAX_CANDIDATES, MOST_FOLLOWED = 5, 3
EDGE, UNHEARD = 0.03, 0.005


class Decoder:
    def __init__(self, heard: Heard, settings: TrackerSettings) -> None:
        self._evidence, self._odds = Evidence(heard), heard.odds
        self._duration, self._settings = heard.duration, settings
        self._pulses = find_pulses(np.array(self._evidence.beat, np.float32), heard.odds.period)

    def analysis(self, preference: Preference) -> Analysis:
        natural = self._natural_track()
        if isinstance(natural, str):
            return Analysis(reason=natural, duration=self._duration, method="tracker")
        natural, signs = self._placed(natural)
        of_beats = confidence(tuning.BEAT_CONFIDENCE, signs)
        return replace(
            self._analysis_of(self._preferred(natural, preference)),
            confidence=confidence(tuning.TEMPO_CONFIDENCE, signs),
            beat_confidence=of_beats,
            bar_confidence=of_beats * confidence(tuning.BAR_CONFIDENCE, signs),
        )

    def _natural_track(self) -> Track | str:
        """Or else why there is none."""
        if len(self._odds.beat) - LEAD_FRAMES < tuning.SHORTEST_SECONDS * FRAME_RATE:
            return TOO_SHORT
        track = self._likeliest_track()
        music = mean([probability(self._odds.music[t]) for t in np.flatnonzero(self._odds.audible)])
        if music < tuning.LEAST_MUSIC and not (track and self._firmness(track) > tuning.FIRM):
            return "no beat: it sounds like a held note, noise or speech"
        if not track:
            return "too few beats to give a tempo"
        if self._settings.steady is not False and (
            loop := as_loop(self._evidence, track, self._settings.bar_lengths)
        ):
            return self._track_of([loop], is_loop=True) or track
        return self._loosened(track)

    def _firmness(self, track: Track) -> float:
        return mean([self._evidence.peak(frame_of(time)) for time in track.beats])

    def _likeliest_track(self) -> Track | None:
        strong = [
            pulse
            for pulse in self._pulses[:MOST_FOLLOWED]
            if pulse.salience >= tuning.RIVAL_SALIENCE * self._pulses[0].salience
        ]
        if len(strong) == 1:
            return self._follow(strong[0].period, Restraint())
        best, highest = None, 0.0
        for pulse in strong:
            if track := self._follow(pulse.period, Restraint()):
                right = self._rightness(track)
                if (merit := pulse.salience * exponential(tuning.VERDICT_TRUST * right)) > highest:
                    best, highest = track, merit
        return best

    def _loosened(self, track: Track) -> Track:
        if all(segment.exact for segment in track.segments):
            return track
        if self._firmness(track) > tuning.FOLLOWED:
            return track
        loose = Restraint(tuning.PLAYED_RESTRAINT, tuning.PLAYED_RESTRAINT)
        return self._follow(60 * FRAME_RATE / track.bpm, loose) or track

    def _follow(self, period: float, restraint: Restraint) -> Track | None:
        frames = beat_frames(self._odds, period, restraint)
        supported = [i for i, frame in enumerate(frames) if self._supports(frame)]
        if len(supported) < FEWEST_BEATS:
            return None
        beats = [*map(self._evidence.beat_near, frames[supported[0] : supported[-1] + 1])]
        if self._settings.steady is None:
            return self._straightened(self._track_of(find_segments(beats)))
        if not self._settings.steady:
            return self._track_of(played_segments(beats))
        return self._track_of([exact_segment(fit_line(beats), beats[0].time, beats[-1].time)])

    def _straightened(self, track: Track | None) -> Track | None:
        if not track or track.is_steady:
            return track
        longest = max(track.segments, key=lambda segment: segment.beats)
        if not longest.exact or 2 * longest.beats < len(track.beats):
            return track
        steady = self._track_of([exact_segment(longest.line, track.beats[0], track.beats[-1])])
        return steady if steady and self._rightness(steady) > self._rightness(track) else track

    def _rightness(self, track: Track) -> float:
        return run_bar_network(self._odds, track.beats).verdicts[0]

    def _supports(self, frame: int) -> bool:
        return bool(self._odds.music[frame] > 0 and self._odds.audible[frame : frame + 2].any())

    def _track_of(self, segments: list[Segment], *, is_loop: bool = False) -> Track | None:
        (first, *others), start = segments, self._evidence.start
        if start - UNHEARD < first.line.start < start:
            first = first._replace(line=first.line._replace(start=start))
        track = track_between([first, *others], start - EDGE, self._evidence.end)
        return replace(track, is_loop=is_loop) if len(track.beats) > 1 else None

    def _placed(self, track: Track) -> tuple[Track, list[float]]:
        """The track with its places, and its signs."""
        if len(track.beats) < 2:
            return replace(track, places=[Place(0, self._settings.bar_lengths[0])]), []
        bar_odds = run_bar_network(self._odds, track.beats)
        odds = [
            tuning.FRAME_TRUST * clamped_at(self._odds.downbeat, frame_of(time))
            + tuning.BAR_TRUST * in_bars
            for time, in_bars in zip(track.beats, bar_odds.downbeat, strict=True)
        ]
        track = replace(track, places=find_places(track, odds, self._settings.bar_lengths))
        return track, signs_of(track, self._evidence, self._pulses, bar_odds, odds)

    def _preferred(self, track: Track, preference: Preference) -> Track:
        level, hint = self._at_level(track, preference), preference.hint
        if hint is None or ratio(level.bpm, hint) <= NEAR_TEMPO:
            return level
        for pulse in self._rivals(track.bpm):
            if ratio(pulse.bpm, hint) <= NEAR_TEMPO:
                other = self._follow(pulse.period, Restraint(stray=tuning.HINT_RESTRAINT))
                if other and preference.overshoot(other.bpm) == 1:
                    return self._placed(other)[0]
        return level

    def _at_level(self, track: Track, preference: Preference) -> Track:
        in_beat = self._evidence.attacks.subdivision(track.beats)
        factor = preference.factor(track.bpm, triple=3 in (commonest_length(track.places), in_beat))
        if factor < 1:
            return self._placed(track.thinned(nearest(1 / factor)))[0]
        return track.divided(nearest(factor)) if factor > 1 else track

    def _rivals(self, bpm: float) -> list[Pulse]:
        pulses = list(self._pulses)
        for i, pulse in enumerate(pulses):
            if same_tempo(pulse.bpm, bpm):
                pulses[i] = pulse._replace(period=pulses[0].period)
                break
        rivals = [
            p
            for p in pulses[1:]
            if not same_tempo(p.bpm, bpm) and p.salience > WEAKEST_PULSE * pulses[0].salience
        ]
        return rivals[: MAX_CANDIDATES - 1]

    def _candidates(self, bpm: float, phase: float) -> tuple[Candidate, ...]:
        if not self._pulses:
            return (Candidate(bpm, 1.0, phase),)
        strongest, rivals = self._pulses[0].salience, self._rivals(bpm)
        whole = strongest + total(pulse.salience for pulse in rivals)
        others = (Candidate(pulse.bpm, pulse.salience / whole) for pulse in rivals)
        return Candidate(bpm, strongest / whole, phase), *others

    def _analysis_of(self, track: Track) -> Analysis:
        bpm = track.segment_at(0).line.bpm if track.is_steady else track.bpm
        times = np.subtract(track.beats, self._evidence.start)
        beats = np.maximum(times, 0)
        anchors: dict[int, tuple[float, float]] = {}
        for i, owner in enumerate(track.owners):
            if times[i] >= 0 or len(beats) == 1:
                anchors.setdefault(owner, (beats[i], track.segments[owner].line.bpm))
        return Analysis(
            bpm=bpm,
            candidates=self._candidates(bpm, float(beats[0])),
            beats=beats,
            downbeats=beats[[place.beat == 0 for place in track.places]],
            beats_per_bar=commonest_length(track.places),
            subdivision=self._evidence.attacks.subdivision(track.beats),
            steady=track.is_steady if self._settings.steady is None else self._settings.steady,
            tempo_curve=np.column_stack([beats, [*map(track.local_tempo, range(len(beats)))]]),
            grid=np.array([*anchors.values()]),
            duration=self._duration,
            method="tracker",
        )
