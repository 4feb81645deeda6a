"""Tempo from live audio."""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ... import _core
from ..._analysis import Analysis
from ..._audio import Samples
from ..._audio.arrays import real_array, to_float32
from ..._audio.stream import check_channels, check_length, check_sample_rate
from ..._errors import StemError, check_number
from ..._levels import Preference
from ._arguments import check_settings
from ._settings import StemSettings
from ._tally import Tally


class Stream:
    """The `stem` method on audio that arrives in blocks. Threads may share one.

    Without a half-life, the result is `analyze`'s on the same audio, however it is split.

    Args:
        sample_rate: In Hz.
        channels: How many each block has.
        half_life: The seconds in which a window's vote loses half its weight, from 0.1 to 3600.
            About 2 follows a change of tempo within 10 s. The stream can then run for ever in flat
            memory, and `finish` gives beats for only the last four half-lives and one window.
        settings: As for `analyze`, and so are `min_bpm`, `max_bpm` and `hint`.

    Example:
        >>> stream = Stream(48000, channels=2, half_life=2)
        >>> stream.push(np.zeros((512, 2)))
        >>> stream.bpm is None
        True
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        channels: int = 1,
        half_life: float | None = None,
        settings: StemSettings | None = None,
        min_bpm: float | None = None,
        max_bpm: float | None = None,
        hint: float | None = None,
    ) -> None:
        self._sample_rate = check_sample_rate(sample_rate)
        self._channels = check_channels(channels)
        if half_life is not None:
            half_life = check_number("half_life", half_life, 0.1, 3600)
        self._forgets = half_life is not None
        settings = check_settings(settings)
        self._preference = Preference(min_bpm, max_bpm, hint)
        self._tally = Tally(settings, self._preference, half_life)
        self._chain = _core.Chain(self._sample_rate, self._channels, settings, False)
        self._frames = 0
        self._lock = threading.Lock()

    def push(self, block: ArrayLike) -> None:
        """Take the next samples, of shape (frames, channels), or (frames,) for mono.

        Raises:
            StemError: The block is unusable, in which case none of it is taken and the stream
                can go on; or the stream is finished.
        """
        samples = self._checked(block)
        with self._lock:
            if not self._forgets:
                check_length((self._frames + len(samples)) / self._sample_rate)
            self._chain.push(samples.T)
            self._frames += len(samples)
            self._count()

    @property
    def bpm(self) -> float | None:
        """The tempo so far, or `None`. The first comes after 6 s, and a new one every 0.37 s."""
        with self._lock:
            self._chain.flush()
            self._count()
            candidates = self._tally.candidates()
        return candidates[0].bpm if candidates else None

    def finish(self) -> Analysis:
        """End the stream and give the result, with times counted from its first sample."""
        with self._lock:
            self._chain.finish()
            self._count()
            found = self._tally.analysis(self._frames / self._sample_rate, _core.find_beats)
        if found.bpm is None:
            return found
        return replace(found, warnings=self._preference.warnings(found.bpm))

    def _count(self) -> None:
        onsets, lags, _ = self._chain.take()
        self._tally.add(onsets, lags)

    def _checked(self, block: ArrayLike) -> Samples:
        array = real_array(block)
        if array.ndim == 1 and self._channels == 1:
            array = array[:, np.newaxis]
        if array.ndim != 2 or array.shape[1] != self._channels:
            raise StemError(
                f"a block must have shape (frames, {self._channels}), not {array.shape}"
            )
        samples = to_float32(array)
        # The core would notice too, but only after taking the samples before the bad one.
        if not np.isfinite(samples).all():
            raise StemError("the block has samples that are NaN or infinite")
        return samples
