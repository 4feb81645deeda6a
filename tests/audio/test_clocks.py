"""Stamps as recorders write them, which wobble and drift, on frames of 20 ms."""

from types import SimpleNamespace

import av
import numpy as np
import pytest

from stem_native._audio.clocks import Damage, StampClock
from stem_native._audio.frames import seconds_in

EVEN = 20 * np.arange(1000)  # milliseconds


def added(stamps):
    """The milliseconds of silence that are put in, and what the clock has met."""
    decoded = []
    for stamp in stamps:
        frame = av.AudioFrame("flt", "mono", 160)
        frame.sample_rate, frame.pts = 8000, int(stamp)
        decoded.append((SimpleNamespace(size=100), [frame], 0))
    clock = StampClock(Damage(), tick=0.001, tolerance=0.015, longest=600)
    return 1000 * seconds_in(clock.frames(decoded)) - 20 * len(stamps), clock.damage


@pytest.mark.parametrize(
    "stamps",
    [
        EVEN + np.random.default_rng(0).integers(-30, 30, 1000) * (EVEN > 0),
        EVEN * 1.005,
        EVEN + 5000 * (EVEN == 4000),
        EVEN % 8000,
    ],
    ids=["jitter", "drift", "one wild stamp", "a new clock"],
)
def test_nothing_is_missing(stamps):
    assert added(stamps) == (pytest.approx(0, abs=1e-6), Damage())


def test_gaps_add_up_even_when_they_are_close():
    stamps = EVEN + 20 * (EVEN > 4000) + 300 * (EVEN > 4100) + 1000 * (EVEN > 9000)
    assert added(stamps) == (pytest.approx(1320, abs=1), Damage(has_gap=True))


def test_a_clock_that_swings_does_not_pile_up_silence():
    assert added(EVEN + 50 * (EVEN // 2000 % 2))[0] == pytest.approx(50, abs=1)


def test_a_leap_of_hours_is_not_filled():
    assert added(EVEN + 10**7 * (EVEN > 4000)) == (
        pytest.approx(0, abs=1e-6),
        Damage(is_unsure=True),
    )
