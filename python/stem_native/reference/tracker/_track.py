"""Beats at one metrical level, with the grid that they lie on: `cpp/src/tracker/track.h`."""

from dataclasses import dataclass, field

from ..._metrical_levels import TOLERANCE, ratio, same_tempo
from ...methods.tracker._constants import LONGEST_INTERVAL
from ._arithmetic import total
from ._line import Segment

SAME_BEAT, JUMP = 0.55, 0.15
CURVE_REACH = 2


@dataclass
class Track:
    bpm: float
    segments: list[Segment]
    beats: list[float] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)  # each beat's segment
    is_loop: bool = False

    @property
    def is_steady(self) -> bool:
        return self.owners[0] == self.owners[-1]

    def segment_at(self, beat: int) -> Segment:
        return self.segments[self.owners[beat]]

    def follows_gap(self, beat: int) -> bool:
        return beat > 0 and self.beats[beat] - self.beats[beat - 1] > LONGEST_INTERVAL

    def is_cut_at(self, beat: int) -> bool:
        if beat == 0 or self.owners[beat] == self.owners[beat - 1]:
            return False
        before, after = self.segment_at(beat - 1), self.segment_at(beat)
        gap = (self.beats[beat] - self.beats[beat - 1]) / before.line.period
        jumps = abs(gap - 1) > JUMP or not same_tempo(before.line.bpm, after.line.bpm)
        return jumps and before.exact and after.exact

    def local_tempo(self, beat: int) -> float:
        first = last = beat
        while first > max(beat - CURVE_REACH, 0) and not self.follows_gap(first):
            first -= 1
        while last < min(beat + CURVE_REACH, len(self.beats) - 1) and not self.follows_gap(
            last + 1
        ):
            last += 1
        if self.segment_at(beat).exact or self.is_steady or first == last:
            return self.segment_at(beat).line.bpm
        return 60 * (last - first) / (self.beats[last] - self.beats[first])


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
