"""A Standard MIDI File whose quarter notes fall on the beats, and whose bars on the downbeats."""

import struct
from itertools import pairwise

import numpy as np

from .._bars import count_beats
from .subject import Export

TICKS = 960  # in a quarter note

_MAX_DRIFT = 500  # microseconds by which a beat may miss before the tempo is changed
_LONGEST_QUARTER = 8.0  # seconds; the format's own limit is 16.7
_LONGEST_BAR = 32
_DRUMS_ON, _DRUMS_OFF, _HIGH_BLOCK, _LOW_BLOCK = 0x99, 0x89, 76, 77

Event = tuple[int, bytes]  # its tick, and its message


def tempo_map(export: Export) -> bytes:
    """One track of tempi and time signatures, and one with a wood block on each beat."""
    found = export.found
    beats = count_beats(found)
    period = 60 / (found.bpm or 120)
    quarters = _quarter_notes([beat.time for beat in beats], period)
    ticks = np.interp([beat.time for beat in beats], quarters, np.arange(len(quarters)) * TICKS)

    notes: list[Event] = []
    bar_lines = []
    for beat, tick in zip(beats, ticks.round().astype(int).tolist(), strict=True):
        key = _HIGH_BLOCK if beat.position == 1 else _LOW_BLOCK
        notes += [(tick, bytes([_DRUMS_ON, key, 100])), (tick + 60, bytes([_DRUMS_OFF, key, 0]))]
        if beat.position == 1:
            bar_lines.append(tick // TICKS)

    conductor = _time_signatures(bar_lines, found.beats_per_bar) + _tempi(quarters)
    return b"MThd" + struct.pack(">IHHH", 6, 1, 2, TICKS) + _track(conductor) + _track(notes)


def _quarter_notes(beats: list[float], period: float) -> list[float]:
    """The time of each quarter note, from 0: the beats, and whatever it takes to fill the gaps."""
    quarters = [0.0]
    for index, time in enumerate(beats):
        gap = time - quarters[-1]
        # A first beat soon after 0 gets no quarter note of its own, whose tempo would be absurd.
        must_fill = index == 0 or gap > _LONGEST_QUARTER
        count = round(gap / min(period, _LONGEST_QUARTER)) if must_fill else 1
        quarters += np.linspace(quarters[-1], time, count + 1)[1:].tolist()
    return quarters if len(quarters) > 1 else [0.0, min(period, _LONGEST_QUARTER)]


def _tempi(quarters: list[float]) -> list[Event]:
    events: list[Event] = []
    now = tempo = 0  # in microseconds, as a player adds them up, so that no error grows
    for index, (start, end) in enumerate(pairwise(quarters)):
        if not tempo or abs(now + tempo - end * 1e6) > _MAX_DRIFT:
            tempo = round((end - start) * 1e6)
            if abs(now + tempo - end * 1e6) > _MAX_DRIFT:
                tempo = round(end * 1e6) - now
            events.append((index * TICKS, b"\xff\x51\x03" + tempo.to_bytes(3, "big")))
        now += tempo
    return events


def _time_signatures(bar_lines: list[int], usual: int | None) -> list[Event]:
    """Signatures that put a bar line on each of the quarter notes `bar_lines`."""
    if not bar_lines:
        return []
    usual = usual or 4
    changes = []
    for start, end in pairwise([0, *bar_lines]):
        if end - start <= _LONGEST_BAR and start:
            changes.append((start, end - start))
        elif end > start:  # a lead-in or a pause: one odd bar, then usual ones
            odd = (end - start - 1) % usual + 1
            changes += [(start, odd), (start + odd, usual)] if start + odd < end else [(start, odd)]
    changes.append((bar_lines[-1], usual))
    return [
        (quarter * TICKS, b"\xff\x58\x04" + bytes([length, 2, 24, 8]))
        for (_, before), (quarter, length) in pairwise([(0, 0), *changes])
        if length != before
    ]


def _track(events: list[Event]) -> bytes:
    data, now = bytearray(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        data += _variable_length(tick - now) + message
        now = tick
    data += b"\x00\xff\x2f\x00"  # the end of the track
    return b"MTrk" + struct.pack(">I", len(data)) + data


def _variable_length(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))
