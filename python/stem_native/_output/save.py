"""`save`: one analysis as a file of beats, or in another program's format."""

import os
import warnings
from dataclasses import replace

from .._analysis import Analysis, check_analysis
from .._audio.sources import File, as_path
from .._errors import StemError
from .._export import Export, format_of, render, unknown_extension
from .._export.dj import COLLECTIONS
from .._export.kinds import BEATS
from .._writing.guard import check_replaceable
from .._writing.replace import clear_abandoned_drafts, replacing
from .collection import export, program_of
from .recording import Recording, recording_of

_USUAL_RATE = 44_100


def save(
    analysis: Analysis,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    source: File | None = None,
) -> None:
    """Write an analysis in any format of `stem-tempo beats`.

    Args:
        analysis: What `analyze` gave.
        path: The file to write. An existing file is replaced only if it has one of these formats.
        format: "text", "downbeats", "positions", "csv", "json", "audacity", "audacity-3.2",
            "sonic-visualiser", "jams", "midi" or "midi-whole-beats"; or "rekordbox" or "traktor"
            for a collection of this one track, as `export` writes. By default the extension
            decides, and an unknown one gets "text" and a warning.
        source: The audio file that was analysed. It gives its name and sample rate to the formats
            that hold them, and puts labels where Audacity and Sonic Visualiser show its sound.
            Without it the times are the analysis's own, and the rate is taken as 44.1 kHz.

    Raises:
        StemError: An argument is unusable, or the file cannot be written.

    Example:
        >>> from stem_native import analyze
        >>> save(analyze("song.mp3"), "song.svl", source="song.mp3")
    """
    check_analysis(analysis)
    path = as_path("path", path)
    if format in tuple(COLLECTIONS) or (format is None and program_of(path)):
        if not isinstance(source, str | os.PathLike):
            raise StemError("a DJ program's collection needs the audio file's path as source")
        (outcome,) = export({source: analysis}, path, format=format).values()
        if isinstance(outcome, StemError):
            raise outcome
        return
    clear_abandoned_drafts([path])
    # An analysis does not say where an excerpt began. This is the earliest start that fits it.
    start = max(float(analysis.beats.max(initial=0)) - analysis.duration, 0.0)
    check_replaceable(path, BEATS)
    if format is None and (warning := unknown_extension(path)):
        warnings.warn(warning, stacklevel=2)
    format = format_of(path) if format is None else format
    if source is None:
        write(render(format, Export(analysis, "", _USUAL_RATE, start)), path)
        return
    with recording_of(source, None, {}) as recording:
        write(render(format, replace(export_of(recording, analysis), start=start)), path)


def export_of(recording: Recording, found: Analysis, shift: float = 0.0) -> Export:
    with recording.open() as audio:
        return Export(found, recording.title, audio.sample_rate, audio.start, recording.path, shift)


def write(contents: bytes, path: str) -> None:
    check_replaceable(path, BEATS)
    with replacing(path) as draft:
        draft.write_bytes(contents)
