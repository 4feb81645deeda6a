"""`plot`: a picture of a recording and its analysis."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._analysis import Analysis, check_analysis
from .._audio import Source
from .._errors import import_extra
from .recording import recording_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    source: Source,
    sample_rate: float | None = None,
    *,
    analysis: Analysis | None = None,
    title: str | None = None,
    **options: Any,
) -> Figure:
    """Draw the waveform with its beats and bars, the tempogram, tempo curve and typical bar.

    It needs the `plot` extra. A notebook shows the figure, and its `savefig` writes it to a file.

    Args:
        source: A file or an array, as for `analyze`.
        sample_rate: The array's rate in Hz.
        analysis: The source's analysis, if you have it. If it is of an excerpt, give `start` too.
        title: What to call the recording. By default, the file's name.
        **options: As for `analyze`, except that `start` and `duration` only choose the part to
            draw. The whole recording is analysed, so its bars keep their numbers.

    Example:
        >>> plot("song.mp3", start=8, duration=10).savefig("chorus.png")
    """
    import_extra("matplotlib", "plot")
    from .. import _plot

    with recording_of(source, sample_rate, options) as recording:
        whole = replace(recording, options=options | {"start": 0.0, "duration": None})
        found = whole.analyze() if analysis is None else check_analysis(analysis)
        seconds = options.get("duration") or found.duration  # which may be an excerpt's
        with replace(recording, options=options | {"duration": seconds}).open() as audio:
            settings = options.get("settings") if found.method == "stem" else None
            measured = _plot.measure(audio, found, settings)
    return _plot.draw(recording.title if title is None else str(title), found, measured)
