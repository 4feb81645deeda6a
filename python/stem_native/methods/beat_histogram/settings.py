"""The settings of `beat-histogram`."""

from dataclasses import dataclass

import pywt

from ..._errors import StemError, check_integer, quote
from .._dsp.periodicity import check_search_range


@dataclass(frozen=True, kw_only=True)
class BeatHistogramSettings:
    """The settings of `beat-histogram`.

    Attributes:
        wavelet: The name of a discrete wavelet in PyWavelets.
        peaks_per_window: How many autocorrelation peaks each window adds to the histogram.
        search_min_bpm: The histogram's first bin.
        search_max_bpm: The histogram's last bin.
    """

    wavelet: str = "db2"
    peaks_per_window: int = 3
    search_min_bpm: float = 40.0
    search_max_bpm: float = 200.0

    def __post_init__(self) -> None:
        if self.wavelet not in pywt.wavelist(kind="discrete"):
            raise StemError(
                f"wavelet must name a discrete wavelet like 'db2', not {quote(self.wavelet)}"
            )
        check_integer("peaks_per_window", self.peaks_per_window, 1, 100)
        check_search_range(self.search_min_bpm, self.search_max_bpm)
