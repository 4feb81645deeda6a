"""From the network's logits to a result: `cpp/src/tracker/decoder.cpp`."""

import itertools
from dataclasses import replace
from typing import Any

from ..._analysis import Analysis
from ..._corrections import Corrections
from ..._errors import StemError
from ..._metrical_levels import Preference
from ...methods.tracker._constants import CLICK_LEEWAY, CLICK_REACH, PASSAGE_PULL, SHORTEST_SECONDS
from ...methods.tracker._settings import TrackerSettings
from ...methods.tracker._shape import FRAME_RATE, LEAD_FRAMES
from ...methods.tracker._warnings import warnings_for
from ...methods.tracker._weights import Model
from ._arithmetic import frame_of, mean
from ._bars import commonest_length, find_bars, observe_bars
from ._beat_path import BeatPath, find_beats, redone
from ._confidence import Decoding, certainty_of
from ._constraints import (
    HALF_OCTAVE,
    TRACKED,
    Constraints,
    constraints_for,
    double_tempo,
    is_outside,
)
from ._corrections import (
    Band,
    confined,
    intervals_in,
    meets,
    nearest_beat,
    pin_beats,
    prefer_length,
    require_beats,
    require_downbeats,
)
from ._grid import exact_segment, find_segments, played_segments
from ._line import Line, Segment, fit_line, fit_phase
from ._loop import as_loop
from ._observations import BeatScores, Evidence, Observations, find_music
from ._result import result_of
from ._track import Track, track_between

FEWEST_BEATS, LIKELY_RIGHT = 3, 0.7
HARDER_PULL, MOST_PULLS = 5, 4
EDGE, UNHEARD = 0.03, 0.005

Beats = tuple[Track, BeatPath]


def decode(
    evidence: Evidence | None,
    duration: float,
    settings: TrackerSettings,
    model: Model,
    preference: Preference,
    corrections: Corrections,
) -> Analysis:
    if corrections.bpm and not TRACKED.low <= corrections.bpm <= TRACKED.high:
        raise StemError(
            "the corrected tempo must be one that the tracker can follow, from 30 to 375 BPM"
        )
    if any(time > duration + CLICK_REACH for time in (*corrections.beats, *corrections.downbeats)):
        raise StemError("a corrected beat lies outside the audio")
    if evidence and len(evidence.logits.beat) - LEAD_FRAMES >= SHORTEST_SECONDS * FRAME_RATE:
        found = Decoder(Observations(evidence, duration, model), settings, corrections).decode(
            preference
        )
    elif duration and not evidence:
        found = {"reason": "digital silence"}
    else:
        found = {"reason": "too short: tracker needs 0.75 s of sound"}
    return Analysis(**found, duration=duration, method="tracker")


def _drawn_to(bpm: float) -> Band:
    return Band(TRACKED, bpm, PASSAGE_PULL)


class Decoder:
    """Times are seconds from the origin."""

    def __init__(
        self, observed: Observations, settings: TrackerSettings, corrections: Corrections
    ) -> None:
        self._observed, self._model = observed, observed.model
        self._settings, self._corrections = settings, corrections
        self._clicks = sorted(
            t + observed.start for t in (*corrections.beats, *corrections.downbeats)
        )
        self._music = find_music(observed.logits, observed.model)
        if corrections:
            self._widen_music()

    def decode(self, preference: Preference) -> dict[str, Any]:
        if not self._music:
            return {"reason": "no beat: it sounds like a held note, noise or speech"}
        corrections = self._corrections
        first = None if corrections.bpm else self._unconstrained()
        constraints = constraints_for(first, self._observed, preference, corrections)
        if constraints.band:
            found = self._with_bars(self._within_limits(constraints))
        elif first and not self._meets_clicks(first.track):
            found = self._with_bars(self._through_clicks((first.track, first.path), constraints))
        else:
            found = first
        if not found:
            return {"reason": "too few beats to give a tempo"}
        found = self._with_corrected_bars(found, constraints.bar_length)
        self._check_corrections(found)
        # Another level of the same beats is as sure as they are.
        judged = first if first and constraints.is_level and not corrections else found
        result = result_of(found, self._observed, self._settings)
        result |= certainty_of(judged, self._observed)
        result["confidence"] *= 1 if constraints.is_level else 0.5
        if corrections.bpm:
            result["confidence"] = 1.0
        warnings = warnings_for(
            result["bpm"], preference, corrections, is_level=constraints.is_level
        )
        return result | {"warnings": warnings}

    def _unconstrained(self) -> Decoding | None:
        """In 7/8 and 9/8 the beat is the eighth note, and only the bars can show that."""
        first = self._with_bars(self._follow(Constraints()))
        if first and (band := double_tempo(first, self._observed)):
            other = self._with_bars(self._follow(Constraints(band)))
            is_uneven = other and commonest_length(other.bars.places) in (7, 9)
            if other and is_uneven and mean(other.right) > max(LIKELY_RIGHT, mean(first.right)):
                return other
        return first

    def _widen_music(self) -> None:
        """A person who corrects a grid hears music, wherever they click."""
        frames = len(self._observed.beat)
        music = self._music = self._music or [range(frames)]
        for click in self._clicks:
            first = min(max(frame_of(click - CLICK_REACH), 0), frames - 1)
            end = min(max(frame_of(click + CLICK_REACH), first + 1), frames)
            distances = [max(span.start - first, end - span.stop) for span in music]
            nearest = distances.index(min(distances))
            music[nearest] = range(min(music[nearest].start, first), max(music[nearest].stop, end))

    def _within_limits(self, constraints: Constraints) -> Beats | None:
        """A tempo beyond the limits is pulled harder to the centre, and at last laid on it."""
        for pulls in itertools.count(1):
            found = self._through_clicks(self._follow(constraints), constraints)
            band, is_laid = constraints.band, constraints.exact_bpm
            if not (found and band) or is_laid or not is_outside(found[0].bpm, constraints.limits):
                break
            bpm = band.centre if pulls == MOST_PULLS else None
            band = band._replace(pull=band.pull * HARDER_PULL)
            constraints = replace(constraints, band=band, exact_bpm=bpm)
        return found

    def _follow(self, constraints: Constraints) -> Beats | None:
        scores = self._observed.scores
        scores = confined(scores, constraints.band) if constraints.band else scores
        path = find_beats(scores, self._music, self._model)
        track = self._track_of(path, scores, constraints.exact_bpm, [], self._settings.steady)
        return (track, path) if track else None

    def _through_clicks(self, found: Beats | None, constraints: Constraints) -> Beats | None:
        """Only the passage around each click is decoded again, and drawn to the tempo it had."""
        if not found or self._meets_clicks(found[0]):
            return found
        (old, path), band, steady = found, constraints.band, self._settings.steady
        scores = confined(self._observed.scores, band or _drawn_to(old.bpm))
        for frames, bpm in require_beats(scores, old, self._clicks, self._observed):
            scores = scores._replace(interval=intervals_in(band or _drawn_to(bpm)))
            path = redone(path, frames, scores, self._music, self._model)
        track = self._track_of(path, scores, constraints.exact_bpm, self._clicks, steady)
        if track and not self._meets_clicks(track):
            track = self._track_of(path, scores, constraints.exact_bpm, self._clicks, bool(steady))
        return (track, path) if track else None

    def _meets_clicks(self, track: Track) -> bool:
        return all(meets(track, click) for click in self._clicks)

    def _with_bars(self, found: Beats | None) -> Decoding | None:
        if not found:
            return None
        steps, right = observe_bars(found[0], self._observed)
        return Decoding(*found, find_bars(steps, [*self._settings.bar_lengths]), steps, right)

    def _track_of(
        self,
        path: BeatPath,
        scores: BeatScores,
        bpm: float | None,
        pins: list[float],
        steady: bool | None,
    ) -> Track | None:
        observed = self._observed
        if len(path.frames) < FEWEST_BEATS:
            return None
        beats = [*map(observed.beat_near, path.frames)]
        pin_beats(beats, path.frames, pins)
        if bpm or steady:
            line = fit_phase(beats, bpm) if bpm else fit_line(beats)
            segments = [exact_segment(line, beats[0].time, beats[-1].time)]
        else:
            segments = (
                find_segments(beats, self._model) if steady is None else played_segments(beats)
            )
        if not segments:
            return None
        if self._clicks and self._clicks[0] < 0:  # in the silence before the first frame
            line, length, exact = segments[0]
            count = min(line.count(self._clicks[0]), 0)
            segments[0] = Segment(Line(line.time(count), line.bpm), length - count, exact)
        if observed.start - UNHEARD < segments[0].line.start < observed.start:
            segments[0] = segments[0]._replace(line=segments[0].line._replace(start=observed.start))
        track = track_between(segments, observed.start - EDGE, observed.end)
        if len(track.beats) < 2:
            return None
        may_loop = steady is not False and not bpm
        if may_loop and (loop := as_loop(observed, scores, track, self._settings.bar_lengths)):
            return replace(track_between([loop], observed.start, observed.end), is_loop=True)
        return track

    def _with_corrected_bars(self, found: Decoding, length: int | None) -> Decoding:
        lengths, bars = [*self._settings.bar_lengths], found.bars
        if length:
            prefer_length(found.steps, length)
            lengths += [length] * (length not in lengths)
            bars = find_bars(found.steps, lengths)
        if self._corrections.downbeats:
            require_downbeats(found.steps, bars.places, self._clicked_downbeats(found.track))
            bars = find_bars(found.steps, lengths)
        return found._replace(bars=bars)

    def _clicked_downbeats(self, track: Track) -> list[int]:
        times = (time + self._observed.start for time in self._corrections.downbeats)
        return sorted({nearest_beat(track.beats, time) for time in times})

    def _check_corrections(self, found: Decoding) -> None:
        beats, reach = found.track.beats, CLICK_REACH + CLICK_LEEWAY
        shortest = 60 / (self._corrections.bpm * HALF_OCTAVE) if self._corrections.bpm else 0
        unmet = []
        for before, click in itertools.pairwise([*self._clicks[:1], *self._clicks]):
            i = nearest_beat(beats, click)
            is_too_soon = i != nearest_beat(beats, before) and click - before < shortest
            if is_too_soon or abs(beats[i] - click) > reach:
                unmet.append(("a beat", click))
        for last, i in itertools.pairwise([-99, *self._clicked_downbeats(found.track)]):
            if found.bars.places[i].beat or i - last < (self._corrections.beats_per_bar or 0):
                unmet.append(("a downbeat", beats[i]))
        for what, time in unmet:
            raise StemError(
                "the corrections contradict each other: no grid that meets the others has "
                f"{what} at {time - self._observed.start:.2f} s"
            )
