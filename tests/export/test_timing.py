"""Where each program hears a click that was recorded at 0.5 s, in samples after that."""

import io

import pytest
import soundfile
from mutagen.mp4 import MP4, MP4Cover

from media import encode, save_wav
from mp3s import HEADERS, click_time, mp3_with
from signals import RATE, click, place
from stem_native import Analysis, load
from stem_native._export import Export, render
from stem_native._export.timing import RULES, lateness
from tagging import ART, frame, id3v2

# In the order of HEADERS. tests/hosts measures the editors' rows, and Serato's through Mixxx.
LATE = {
    "rekordbox": (1105, 1105, 1105, 1105, 2257, 1105),
    "serato": (1105, 2257, 2257, 2257, 2257, 2257),
    "traktor": (1105, 2257, 2257, 2257, 2257, 2257),
    "audacity": (1105, 576, 0, 0, 0, 2257),
    "audacity-3.2": (1105, 1105, 1105, 1105, 1105, 2257),
    "sonic-visualiser": (576, 576, 576, 0, 0, 1728),
}


def recording(rate=RATE):
    return place(click(rate), [0.5], 1, rate)


def heard(program, path):
    samples, rate = load(path)
    return round((click_time(samples[0], rate) + lateness(program, str(path)) - 0.5) * rate)


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize("header", HEADERS)
def test_each_program_starts_an_mp3_by_its_header(header, rate, tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(mp3_with(header, recording(rate), rate))
    expected = {program: row[HEADERS.index(header)] for program, row in LATE.items()}
    assert {program: heard(program, path) for program in RULES} == expected


def test_a_frame_is_half_as_long_at_low_rates(tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(mp3_with("ffmpeg", recording(16000), 16000))
    assert (heard("traktor", path), heard("rekordbox", path)) == (1105 + 576, 1105)


@pytest.mark.parametrize("junk", [0, 300])
def test_tags_and_junk_before_the_header_change_nothing(junk, tmp_path):
    misleading = id3v2(frame(b"PRIV", mp3_with("none", recording())))
    (path := tmp_path / "a.mp3").write_bytes(
        misleading * 2 + bytes(junk) + mp3_with("lame", recording())
    )
    assert heard("rekordbox", path) == 2257


def test_a_delay_other_than_the_usual_is_allowed_for(tmp_path):
    data = bytearray(mp3_with("ffmpeg", recording()))
    data[data.index(b"Lavc") + 21] = 0  # as when FFmpeg copies a stream that had no header
    (path := tmp_path / "a.mp3").write_bytes(data)
    assert (heard("traktor", path), heard("audacity", path)) == (2257, 576)


@pytest.mark.parametrize("header", ["none", "xing", "ffmpeg", "lame"])
def test_audacitys_rule_is_that_of_its_decoder(header, tmp_path):
    """libsndfile decodes with mpg123 too."""
    (path := tmp_path / "a.mp3").write_bytes(data := mp3_with(header, recording()))
    samples, rate = soundfile.read(io.BytesIO(data))
    assert heard("audacity", path) == round((click_time(samples[:, 0], rate) - 0.5) * rate)


def test_aac_is_late_where_its_priming_is_played_and_lossless_audio_nowhere(tmp_path):
    (m4a := tmp_path / "a.m4a").write_bytes(encode(recording(), "ipod", "aac"))
    (bare := tmp_path / "a.aac").write_bytes(encode(recording(), "adts", "aac"))
    (alac := tmp_path / "b.m4a").write_bytes(encode(recording(), "ipod", "alac"))
    assert [heard(program, m4a) for program in ("rekordbox", "traktor", "audacity")] == [1024, 0, 0]
    assert heard("audacity", bare) == 1024
    for path in (alac, save_wav(tmp_path / "a.wav", recording())):
        assert {lateness(program, str(path)) for program in RULES} == {0}


@pytest.mark.parametrize(
    ("items", "has_edit_list"),
    [
        ({"covr": [MP4Cover(ART)]}, True),
        ({"covr": [MP4Cover(ART)]}, False),
        ({"----:com.apple.iTunes:iTunSMPB": [b" 00000000 00000840 00000000 0000A804"]}, False),
    ],
)
def test_rekordbox_plays_an_m4as_priming_whatever_its_tags(items, has_edit_list, tmp_path):
    data = encode(recording(), "ipod", "aac", use_editlist=str(int(has_edit_list)))
    (path := tmp_path / "a.m4a").write_bytes(data)
    file = MP4(path)
    file.update(items)
    file.save()
    assert heard("rekordbox", path) == 1024


def test_only_an_editors_format_is_moved_and_the_shift_adds_to_it(tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(mp3_with("none", recording(16000), 16000))
    found = Analysis(beats=[0.5], duration=1, method="")
    export = Export(found, "a", 16000, path=str(path), shift=-10)
    assert render("text", export) == b"0.490000\n"
    assert float(render("audacity", export).split()[0]) == pytest.approx(0.49 + 0.069, abs=1e-4)
    assert f'frame="{7840 + 576}"'.encode() in render("sonic-visualiser", export)
