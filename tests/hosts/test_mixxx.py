"""The real Mixxx, whose library should hold our grids, on the beat as it hears the music."""

import numpy as np
import pytest

from benchmarks.mixxx import analyse, query
from hosts.common import need
from media import encode
from mp3s import HEADERS, mp3_with
from signals import RATE, drums_at
from stem_native import Analysis, load
from stem_native._export.dj.serato import beat_grid
from tagging import tag

pytestmark = pytest.mark.slow

SECONDS = 16.5
STEADY = 0.25 + np.arange(33) * 0.48
CHANGING = np.concatenate([0.25 + np.arange(16) * 0.5, 8.25 + np.arange(21) * 0.4])
OTHERS = {"aiff": ("aiff", "pcm_s16be"), "flac": ("flac", "flac"), "m4a": ("ipod", "aac")}
AUDIBLE, AUDIBLE_CUE = 0.001, 8  # the level at which Mixxx says that a track's sound begins


def recordings():
    """Each file's name, contents and beats."""
    for rate in (RATE, 48000):
        for header in HEADERS:
            samples = drums_at(STEADY, SECONDS, rate)
            yield f"{header}-{rate}.mp3", mp3_with(header, samples, rate), STEADY
    for extension, kind in OTHERS.items():
        yield f"other.{extension}", encode(drums_at(STEADY, SECONDS), *kind), STEADY
    yield "changing.flac", encode(drums_at(CHANGING, SECONDS), "flac", "flac"), CHANGING


def beat_frames(beat_map):
    """A protocol buffer of beats, each of which is three bytes and then its frame as a varint."""
    while beat_map:
        end = 2 + beat_map[1]
        yield sum((byte & 0x7F) << 7 * place for place, byte in enumerate(beat_map[3:end]))
        beat_map = beat_map[end:]


def test_its_library_has_our_grids_on_the_beat(tmp_path):
    need("mixxx", "xdotool", "Xvfb")
    (music := tmp_path / "Music").mkdir()
    truth = {}
    for name, contents, beats in recordings():
        (path := music / name).write_bytes(contents)
        found = Analysis(bpm=125, beats=beats, downbeats=beats[::4], duration=SECONDS, method="")
        tag(path, found.bpm, beat_grid(found, str(path), SECONDS))
        truth[name] = beats

    analyse(tmp_path, len(truth))
    tracks = query(
        tmp_path,
        "SELECT filename, bpm, beats_version, beats, position FROM library"
        " JOIN track_locations ON track_locations.id = library.location"
        f" JOIN cues ON track_id = library.id AND type = {AUDIBLE_CUE}",
    )
    assert len(tracks) == len(truth)
    for name, bpm, version, beat_map, first_sound in tracks:
        assert version == "BeatMap-1.0", f"{name} has Mixxx's own grid"
        samples, rate = load(music / name)
        late = first_sound / 2 - np.argmax(np.abs(samples).max(axis=0) >= AUDIBLE)  # two channels
        heard = (np.array(list(beat_frames(beat_map))) - late) / rate
        assert heard == pytest.approx(truth[name], abs=0.0005), name
        assert name == "changing.flac" or bpm == pytest.approx(125, abs=0.01)
