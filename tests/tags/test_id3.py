"""ID3 tags as real programs have written them, read back with mutagen."""

import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen import id3

from stem_native import StemError, load
from stem_native._tags.description import describe_track
from stem_native._tags.tagged_file import TaggedFile
from tagging import ART, frame, id3v1, id3v2, make_song, stored_grid, syncsafe, tag

GRID = b"\1\0\0\0\0\1\x3f\xff\0\xe0\x42\xff\xff\0\0"  # with bytes that unsynchronising changes


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    return make_song(tmp_path_factory.mktemp("audio"), "mp3").read_bytes()


@pytest.fixture(scope="module")
def mp3(audio, tmp_path_factory):
    path = tmp_path_factory.mktemp("tagged") / "song.mp3"

    def mp3(before=b"", after=b""):
        path.write_bytes(before + audio + after)
        return path

    return mp3


@given(
    version=st.sampled_from([3, 4]),
    fields=st.lists(
        st.tuples(st.sampled_from([b"TPE1", b"COMM", b"TDRC", b"XYZ1"]), st.binary(max_size=200)),
        max_size=5,
    ),
    padding=st.integers(0, 30),
)
def test_any_frames_stay_byte_for_byte_and_in_order(version, fields, padding, mp3, audio):
    frames = b"".join(frame(name, body, version) for name, body in fields) + bytes(padding)
    tag(path := mp3(id3v2(frames, version=version)))
    assert path.read_bytes() == id3v2(frame(b"TBPM", b"\x00128"), frames, version=version) + audio


def test_version_2_2_becomes_2_3_with_its_picture(mp3, audio):
    frames = [frame(b"TT2", b"\0Title", 2), frame(b"PIC", b"\0JPG\3\0" + ART, 2)]
    tag(path := mp3(id3v2(*frames, version=2), id3v1(b"Old title")))
    tags = id3.ID3(path, load_v1=False)
    assert (tags.version, tags["TIT2"], tags["TBPM"]) == ((2, 3, 0), "Title", "128")
    assert (tags["APIC:"].mime, tags["APIC:"].type, tags["APIC:"].data) == ("image/jpeg", 3, ART)
    assert path.read_bytes().endswith(audio + id3v1(b"Old title"))


@pytest.mark.parametrize("name", [b"TDR", b"TDS", b"TID", b"WFD", b"TCT", b"TKW"])
def test_version_2_2_stays_if_it_has_a_frame_that_2_3_lacks(name, mp3):
    frames = frame(b"TT2", b"\0Title", 2) + frame(name, b"\0A podcast's", 2)
    tag(path := mp3(id3v2(frames, version=2)), grid=GRID)
    assert frames in path.read_bytes()
    assert (id3.ID3(path).version, id3.ID3(path)["TBPM"]) == ((2, 2, 0), "128")
    assert stored_grid(path) == GRID


def test_an_unsynchronised_2_4_tag_keeps_its_comments_and_its_odd_date(mp3):
    bodies = [(b"COMM", b"\0eng\0One \xff\0"), (b"COMM", b"\0eng\0Two"), (b"TDRC", b"\0in May")]
    frames = b"".join(frame(name, body, 4) for name, body in bodies)
    tag(path := mp3(id3v2(frames, version=4, flags=0x80)), grid=GRID)
    assert frames in path.read_bytes()
    assert id3.ID3(path)["COMM::eng"].text == ["One ÿ", "Two"]
    assert (id3.ID3(path)["TBPM"], stored_grid(path)) == ("128", GRID)


def test_an_unsynchronised_2_3_tag_keeps_its_picture(mp3):
    picture = frame(b"APIC", b"\0image/jpeg\0\3\0" + ART).replace(b"\xff", b"\xff\0")
    tag(path := mp3(id3v2(picture, flags=0x80)))
    assert id3.ID3(path)["APIC:"].data == ART


def test_a_footer_is_not_left_behind_to_shift_the_audio(mp3, audio):
    plain, _ = load(mp3())
    old = id3v2(frame(b"TIT2", b"\0Title", 4), version=4, flags=0x10)
    tag(path := mp3(old + b"3DI" + old[3:10]))
    assert path.read_bytes()[id3.ID3(path).size :] == audio
    np.testing.assert_array_equal(load(path)[0], plain)


@pytest.mark.parametrize(
    "old",
    [
        id3v2(b"\0\0\0\6" + bytes(6), frame(b"TIT2", b"\0" + b"x" * 300), flags=0x40),
        id3v2(b"\0\0\0\6\1\0", frame(b"TIT2", b"\0" + b"x" * 300, 4), version=4, flags=0x40),
        id3v2(frame(b"TIT2", b"\0" + b"x" * 300), flags=0x40),
        id3v2(frame(b"TIT2", b"\0" + b"x" * 300), frame(b"TPE1", b"\0y"), version=4),
    ],
    ids=["extended 2.3", "extended 2.4", "extended in name only", "2.4 with the sizes of 2.3"],
)
def test_unusual_layouts_are_understood(old, mp3):
    tag(path := mp3(old))
    assert (id3.ID3(path)["TIT2"], id3.ID3(path)["TBPM"]) == ("x" * 300, "128")


@pytest.mark.parametrize(
    ("body", "flags"),
    [
        (b"\1" + "95".encode("utf-16"), 0),
        (b"\x0395\x0096", 0),
        (syncsafe(3) + zlib.compress(b"\x0095"), 0x09),
    ],
)
def test_a_bpm_is_read_however_it_is_packed(body, flags, mp3):
    assert TaggedFile(str(mp3(id3v2(frame(b"TBPM", body, 4, flags), version=4)))).bpm == "95"


@pytest.mark.parametrize("gap", [0, 100])
def test_a_bpm_in_a_second_tag_is_seen_and_replaced(gap, mp3, audio):
    title, artist = frame(b"TIT2", b"\0Title"), frame(b"TPE1", b"\0Artist")
    path = mp3(id3v2(title) + bytes(gap) + id3v2(frame(b"TBPM", b"\x0095"), artist))
    assert TaggedFile(str(path)).bpm == "95"
    tag(path)
    bpm = frame(b"TBPM", b"\x00128")
    assert path.read_bytes() == id3v2(bpm, title) + id3v2(bpm, artist) + audio


def test_seratos_cues_stay_beside_a_new_grid(mp3):
    cues = frame(b"GEOB", b"\0application/octet-stream\0\0Serato Markers2\0\1\1AQFDT0xPUg")
    tag(path := mp3(id3v2(cues)), grid=GRID)
    assert cues in path.read_bytes()
    assert stored_grid(path) == GRID


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Old title", "ascii"), ("Jóga à l’été", "cp1252"), ("Ação", "cp1252"), ("Кино", "utf-8")],  # noqa: RUF001
)
def test_a_new_tag_repeats_id3v1_so_as_not_to_hide_it(title, encoding, mp3, audio):
    tag(path := mp3(after=(old := id3v1(title.encode(encoding)))))
    tags = id3.ID3(path, load_v1=False, translate=False)
    assert {name: str(held) for name, held in tags.items()} == {
        **{"TIT2": title, "TPE1": "Old artist", "TYER": "1999", "TRCK": "7", "TCON": "Rock"},
        **{"COMM::eng": "A remark", "TBPM": "128"},
    }
    assert path.read_bytes().endswith(audio + old)


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Кино", "cp1251"), ("Мы", "cp1251"), ("さくら", "shift-jis"), ("Łódź", "cp1250")],
)
def test_id3v1_in_another_character_set_is_neither_garbled_nor_hidden(title, encoding, mp3):
    before = (path := mp3(after=id3v1(title.encode(encoding)))).read_bytes()
    with pytest.raises(StemError, match="unknown character set"):
        tag(path)
    assert path.read_bytes() == before
    assert describe_track(str(path)).title == "song"
