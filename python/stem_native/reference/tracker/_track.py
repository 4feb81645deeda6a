"""Beats at one metrical level, with the grid that they lie on: `cpp/src/tracker/track.h`."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from ..._levels import TOLERANCE, same_tempo
from ...methods.tracker._listener import LONGEST_BAR
from ._arithmetic import ratio, total
from ._line import Line, Segment

SAME_BEAT, JUMP = 0.3, 0.15
CURVE_REACH = 2


class Place(NamedTuple):
    beat: int  # from 0, the downbeat
    bar_length: int


@dataclass(frozen=True)
class Track:
    bpm: float
    segments: list[Segment]
    beats: list[float] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)  # each beat's segment
    places: list[Place] = field(default_factory=list)
    is_loop: bool = False

    @property
    def is_steady(self) -> bool:
        return self.owners[0] == self.owners[-1]

    def segment_at(self, beat: int) -> Segment:
        return self.segments[self.owners[beat]]

    def jumps_at(self, beat: int) -> bool:
        if beat == 0 or self.owners[beat] == self.owners[beat - 1]:
            return False
        before, after = self.segment_at(beat - 1), self.segment_at(beat)
        gap = (self.beats[beat] - self.beats[beat - 1]) / before.line.period
        is_off = abs(gap - 1) > JUMP or not same_tempo(before.line.bpm, after.line.bpm)
        return is_off and (before.exact or after.exact)

    def divided(self, parts: int) -> "Track":
        track = self._empty(parts, 1)
        for i, (time, (beat, length)) in enumerate(zip(self.beats, self.places, strict=True)):
            step = self.segment_at(i).line.period / parts
            end = self.beats[i + 1] - SAME_BEAT * step if i + 1 < len(self.beats) else time
            new_length = length if length * parts > LONGEST_BAR else length * parts
            for part in range(parts):
                if part == 0 or time + step * part < end:
                    track.beats.append(time + step * part)
                    track.owners.append(self.owners[i])
                    track.places.append(Place((beat * parts + part) % new_length, new_length))
        return track

    def thinned(self, step: int) -> "Track":
        track, count = self._empty(1, step), len(self.beats)
        for first, end in pairwise([0, *filter(self.jumps_at, range(count)), count]):
            choices = [range(first + offset, end, step) for offset in range(step)]
            for i in max(choices, key=lambda kept: sum(self.places[k].beat == 0 for k in kept)):
                track.beats.append(self.beats[i])
                track.owners.append(self.owners[i])
        return track

    def local_tempo(self, beat: int) -> float:
        if self.segment_at(beat).exact or self.is_steady:
            return self.segment_at(beat).line.bpm
        first, last = max(beat - CURVE_REACH, 0), min(beat + CURVE_REACH, len(self.beats) - 1)
        return 60 * (last - first) / (self.beats[last] - self.beats[first])

    def _empty(self, times: int, over: int) -> "Track":
        """With no beats yet, at another level."""
        segments = [
            s._replace(line=Line(s.line.start, s.line.bpm * times / over)) for s in self.segments
        ]
        return replace(
            self, bpm=self.bpm * times / over, segments=segments, beats=[], owners=[], places=[]
        )


def track_between(segments: list[Segment], start: float, end: float) -> Track:
    track = Track(_main_tempo(segments), segments)
    for owner, (line, beats, _) in enumerate(segments):
        while track.beats and track.beats[-1] > line.start - SAME_BEAT * line.period:
            track.beats.pop()
            track.owners.pop()
        for time in map(line.time, range(beats)):
            if start <= time <= end:
                track.beats.append(time)
                track.owners.append(owner)
    return track


def _main_tempo(segments: list[Segment]) -> float:
    segments = sorted(segments, key=lambda segment: segment.line.bpm)
    left = sum(segment.beats - 1 for segment in segments) / 2
    for median in segments:
        if (left := left - (median.beats - 1)) <= 0:
            break
    alike = [s for s in segments if ratio(s.line.bpm, median.line.bpm) < 1 + TOLERANCE]
    if median.exact and median.beats - 1 > sum(s.beats - 1 for s in alike if not s.exact):
        return median.line.bpm
    return total(s.beats - 1 for s in alike) / total((s.beats - 1) / s.line.bpm for s in alike)
