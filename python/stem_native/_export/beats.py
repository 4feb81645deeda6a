"""Beats and bars as the files that editors and evaluation tools read."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .. import __version__
from .._analysis import Analysis
from .._bars import count_beats
from .._writing.text import printable
from .midi import tempo_map


@dataclass(frozen=True)
class Export:
    """An analysis, and what some formats need to know of its source."""

    found: Analysis
    name: str
    sample_rate: int
    start: float = 0.0


def _text(export: Export) -> bytes:
    return _lines(f"{time:.6f}" for time in export.found.beats)


def _downbeats(export: Export) -> bytes:
    return _lines(f"{time:.6f}" for time in export.found.downbeats)


def _positions(export: Export) -> bytes:
    return _lines(f"{beat.time:.6f}\t{beat.position}" for beat in count_beats(export.found))


def _audacity(export: Export) -> bytes:
    return _lines(f"{b.time:.6f}\t{b.time:.6f}\t{b.label}" for b in count_beats(export.found))


def _sonic_visualiser(export: Export) -> bytes:
    rate = export.sample_rate
    points = [(round(beat.time * rate), beat.label) for beat in count_beats(export.found)]
    end = round((export.start + export.found.duration) * rate)
    return _lines(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            "<!DOCTYPE sonic-visualiser>",
            "<sv>",
            "  <data>",
            f'    <model id="1" name="Beats" sampleRate="{rate}" start="0" end="{end}"'
            ' type="sparse" dimensions="1" resolution="1" notifyOnAdd="true" dataset="0"/>',
            '    <dataset id="0" dimensions="1">',
            *(f'      <point frame="{frame}" label="{label}"/>' for frame, label in points),
            "    </dataset>",
            "  </data>",
            "  <display>",
            '    <layer id="2" type="timeinstants" name="Beats" model="1" plotStyle="0"/>',
            "  </display>",
            "</sv>",
        ]
    )


def _jams(export: Export) -> bytes:
    found = export.found

    def annotation(namespace: str, data: list[tuple[float, float, object, object]]) -> object:
        keys = ("time", "duration", "value", "confidence")
        return {
            "namespace": namespace,
            "time": export.start,
            "duration": found.duration,
            "annotation_metadata": {
                "annotation_tools": f"stem-native {__version__}, method {found.method}",
                "data_source": "automatic estimate",
            },
            "data": [dict(zip(keys, observation, strict=True)) for observation in data],
        }

    tempo = (export.start, found.duration, found.bpm, found.confidence)
    document = {
        "file_metadata": {
            "title": printable(export.name),
            "duration": export.start + found.duration,
            "jams_version": "0.3.4",
        },
        "annotations": [
            annotation(
                "beat", [(b.time, 0.0, b.position or None, None) for b in count_beats(found)]
            ),
            annotation("tempo", [] if found.bpm is None else [tempo]),
        ],
    }
    return _lines([json.dumps(document, indent=2)])


def _lines(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


FORMATS: dict[str, Callable[[Export], bytes]] = {
    "text": _text,
    "downbeats": _downbeats,
    "positions": _positions,
    "audacity": _audacity,
    "sonic-visualiser": _sonic_visualiser,
    "jams": _jams,
    "midi": lambda export: tempo_map(export.found),
}
FORMAT_OF_EXTENSION = {
    ".beats": "positions",
    ".svl": "sonic-visualiser",
    ".jams": "jams",
    ".mid": "midi",
    ".midi": "midi",
}
