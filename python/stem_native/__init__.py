"""Find the tempo, beats and bars of music.

>>> import stem_native
>>> stem_native.tempo("song.mp3")  # doctest: +SKIP
127.98

`analyze` gives everything that a method finds, as an `Analysis`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._analysis import Analysis, Candidate
from ._api import analyze, tempo
from ._audio import load
from ._errors import StemError

if TYPE_CHECKING:
    from . import reference
    from ._batch import analyze_many
    from ._settings import StemSettings, TrackerSettings
    from .methods.alonso import AlonsoSettings
    from .methods.beat_histogram import BeatHistogramSettings
    from .methods.committee import CommitteeSettings
    from .methods.peeters import PeetersSettings
    from .methods.stem import (
        Stream,
        generalized_autocorrelation,
        onset_strength,
        pulse_scores,
        window_lags,
    )

__version__ = "0.1.0"

__all__ = [
    "AlonsoSettings",
    "Analysis",
    "BeatHistogramSettings",
    "Candidate",
    "CommitteeSettings",
    "PeetersSettings",
    "StemError",
    "StemSettings",
    "Stream",
    "TrackerSettings",
    "analyze",
    "analyze_many",
    "generalized_autocorrelation",
    "load",
    "onset_strength",
    "pulse_scores",
    "reference",
    "tempo",
    "window_lags",
]

# Imported on first use, so that start-up stays quick and `reference` needs nothing compiled.
_LAZY = {
    "AlonsoSettings": ".methods.alonso",
    "BeatHistogramSettings": ".methods.beat_histogram",
    "CommitteeSettings": ".methods.committee",
    "PeetersSettings": ".methods.peeters",
    "StemSettings": "._settings",
    "Stream": ".methods.stem",
    "TrackerSettings": "._settings",
    "analyze_many": "._batch",
    "generalized_autocorrelation": ".methods.stem",
    "onset_strength": ".methods.stem",
    "pulse_scores": ".methods.stem",
    "window_lags": ".methods.stem",
}


def __getattr__(name: str) -> object:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name], __name__), name)
    if name == "reference":
        return import_module(".reference", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
