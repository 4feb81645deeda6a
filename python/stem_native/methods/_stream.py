"""Tempo and beats from live audio."""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._analysis import Analysis
from .._audio import Samples
from .._audio.arrays import real_array, to_float32
from .._audio.stream import check_channels, check_length, check_sample_rate
from .._errors import StemError
from .._metrical_levels import Preference
from ._listening import Tempo, listen


class Stream:
    """Tempo, and with `method="tracker"` beats and bars, of audio that arrives in blocks.

    How the audio is split makes no difference. Threads may share a stream.

    Args:
        sample_rate: In Hz.
        channels: How many each block has.
        half_life: From 0.1 to 3600 seconds. It makes the stream forget, so that it can run for ever
            in constant memory, and `bpm` becomes `None` when the music ends. `stem` halves the
            weight of earlier audio in this time: with 2, it follows a change of tempo within 10 s.
            For `tracker`, it matters only whether a half-life is given.
        method: `"stem"` or `"tracker"`. By default, the one that `settings` belong to, or `"stem"`.
        settings: As for `analyze`, as are `min_bpm`, `max_bpm` and `hint`.

    Example:
        >>> stream = Stream(48000, channels=2, half_life=2, method="tracker")
        >>> stream.push(np.zeros((512, 2)))
        >>> stream.bpm, stream.next_beat
        (None, None)
    """

    _listen = staticmethod(listen)

    def __init__(
        self,
        sample_rate: float,
        *,
        channels: int = 1,
        half_life: float | None = None,
        method: str | None = None,
        settings: object = None,
        min_bpm: float | None = None,
        max_bpm: float | None = None,
        hint: float | None = None,
    ) -> None:
        self._sample_rate = check_sample_rate(sample_rate)
        self._channels = check_channels(channels)
        self._forgets = half_life is not None
        self._preference = Preference(min_bpm, max_bpm, hint)
        self._listener = self._listen(
            self._sample_rate, self._channels, half_life, method, settings, self._preference
        )
        self._frames = 0
        self._result: Analysis | None = None
        self._lock = threading.Lock()

    def push(self, block: ArrayLike) -> None:
        """Take the next samples, of shape (frames, channels), or (frames,) for mono.

        Raises:
            StemError: The block is unusable, in which case none of it is taken and the stream
                can go on; or the stream is finished.
        """
        samples = self._checked(block)
        with self._lock:
            if self._result is not None:
                raise StemError("the audio has already been finished")
            if not self._forgets:
                check_length((self._frames + len(samples)) / self._sample_rate)
            self._listener.push(samples.T)
            self._frames += len(samples)

    @property
    def bpm(self) -> float | None:
        """The tempo so far, or `None`. `stem` gives its first after 6 s, `tracker` after 2."""
        return tempo.bpm if (tempo := self._tempo()) else None

    @property
    def confidence(self) -> float | None:
        """The confidence in `bpm`, from 0 to 1, or `None` while there is no tempo."""
        return tempo.confidence if (tempo := self._tempo()) else None

    @property
    def beats(self) -> NDArray[np.float64]:
        """The beats announced so far, in seconds; with a half-life, those of the last five minutes.

        A beat is announced by the `push` that reaches its time, or by an earlier one, and is never
        taken back. `stem` announces none.
        """
        with self._lock:
            return np.array([beat.time for beat in self._listener.announced()])

    @property
    def downbeats(self) -> NDArray[np.float64]:
        """Those of `beats` that start a bar."""
        with self._lock:
            return np.array([beat.time for beat in self._listener.announced() if beat.place == 0])

    @property
    def next_beat(self) -> float | None:
        """When the first beat after the audio so far is expected, or `None`."""
        with self._lock:
            return self._listener.next_beat(self._frames / self._sample_rate)

    def finish(self) -> Analysis:
        """End the stream and give the result, with times counted from its first sample.

        Without a half-life, the result equals that of `analyze` on the same audio. With one,
        `tracker` gives the beats that it announced, and `stem` gives the beats of the last four
        half-lives and one window.
        """
        with self._lock:
            if self._result is None:
                found = self._listener.finish(self._frames / self._sample_rate)
                warnings = () if found.bpm is None else self._preference.warnings(found.bpm)
                self._result = replace(found, warnings=warnings)
            return self._result

    def _tempo(self) -> Tempo | None:
        with self._lock:
            return self._listener.tempo()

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
