"""A JAMS document with a beat and a tempo annotation."""

import json

from .. import __version__
from .._bars import count_beats
from .._writing.text import printable
from .subject import Export
from .text import lines


def document(export: Export) -> bytes:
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
    contents = {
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
    return lines([json.dumps(contents, indent=2)])
