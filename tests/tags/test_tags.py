import errno
import os
import shutil
import subprocess
import sys

import mutagen
import numpy as np
import pytest
import soundfile
from mutagen import id3
from mutagen.mp4 import MP4, MP4Cover

from media import encode
from signals import drums
from stem_native import StemError, load
from stem_native._tags.tagged_file import TaggedFile

SAMPLES = drums(120, 1, 48000)
ART = b"\xff\xd8" + bytes(range(256)) * 20
KINDS = {
    "mp3": ("mp3", "libmp3lame", "TBPM", "128"),
    "wav": ("wav", "pcm_s16le", "TBPM", "128"),
    "aiff": ("aiff", "pcm_s16be", "TBPM", "128"),
    "flac": ("flac", "flac", "BPM", "127.98"),
    "ogg": (None, None, "BPM", "127.98"),
    "opus": ("ogg", "libopus", "BPM", "127.98"),
    "m4a": ("ipod", "alac", "tmpo", "128"),
}
ID3V1 = b"TAG" + b"Old title".ljust(30, b"\0") + b"Old artist".ljust(94, b"\0") + b"\x11"


@pytest.fixture
def song(tmp_path):
    def song(kind):
        path, (container, codec, *_) = tmp_path / f"song.{kind}", KINDS[kind]
        if container is None:
            soundfile.write(path, SAMPLES, 48000)
        else:
            untagged = {"id3v2_version": "0"} if kind == "mp3" else {}
            path.write_bytes(encode(SAMPLES, container, codec, 48000, **untagged))
        return path

    return song


def tag(path, bpm=127.98):
    TaggedFile(str(path)).write(bpm)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bpm_goes_where_players_read_it_and_the_audio_stays(kind, song):
    before, _ = load(path := song(kind))
    assert TaggedFile(str(path)).bpm is None
    tag(path, 90)
    tag(path)
    *_, field, text = KINDS[kind]
    tags = mutagen.File(path).tags
    assert [str(value) for value in tags[field]] == [text]
    assert TaggedFile(str(path)).bpm == text
    assert field != "TBPM" or tags.version == (2, 3, 0)
    np.testing.assert_array_equal(load(path)[0], before)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("version", [3, 4])
@pytest.mark.parametrize("kind", ["mp3", "wav", "aiff"])
def test_an_id3_tag_keeps_its_version_and_its_frames(kind, version, song):
    file = mutagen.File(path := song(kind))
    file.add_tags()
    file.tags.add(id3.TPE1(encoding=1, text=["AC/DC", "Björk"]))
    file.tags.add(id3.TYER(text="1999") if version == 3 else id3.TDRC(text="1999-05"))
    file.tags.add(id3.TCON(text="(17)"))
    file.tags.add(id3.APIC(encoding=0, mime="image/jpeg", data=ART))
    file.tags.add(id3.GEOB(encoding=0, desc="Cue points", data=b"\x01\x02"))
    file.save(v2_version=version, v23_sep=None)
    before = type(file)(path, translate=False).tags
    tag(path)
    after = type(file)(path, translate=False).tags
    assert after.pop("TBPM") == "128"
    assert after.version == (2, version, 0)
    assert {k: repr(v) for k, v in after.items()} == {k: repr(v) for k, v in before.items()}


def test_odd_id3_frames_stay_byte_for_byte(song):
    def frame(name, body):
        return name + len(body).to_bytes(4, "big") + b"\0\0" + body

    frames = [frame(b"TPE1", b"\0One"), frame(b"TPE1", b"\0Two"), frame(b"TIT2", b"\x09odd")]
    header = b"ID3\x03\0\0\0\0\0" + bytes([sum(map(len, frames))])
    audio = (path := song("mp3")).read_bytes()
    path.write_bytes(header + b"".join(frames) + audio)
    tag(path)
    assert [frame in path.read_bytes() for frame in frames] == [True] * 3


def test_a_comment_that_would_be_spoiled_stops_the_write(song):
    flac = mutagen.File(path := song("flac"))
    flac["ARTIST"] = "Bjxrk"
    flac.save()
    path.write_bytes(latin_1 := path.read_bytes().replace(b"Bjxrk", b"Bj\xf6rk"))
    with pytest.raises(StemError, match="not valid UTF-8"):
        tag(path)
    assert path.read_bytes() == latin_1


def test_older_tags_become_2_3_and_id3v1_stays_as_it_is(song):
    audio = (path := song("mp3")).read_bytes()
    id3v22 = b"ID3\x02\0\0\0\0\0\x0c" + b"TT2\0\0\x06\0Title"
    for data, title in [(audio + ID3V1, "Old title"), (id3v22 + audio + ID3V1, "Title")]:
        path.write_bytes(data)
        tag(path)
        tags = id3.ID3(path, load_v1=False)
        assert (tags.version, tags["TIT2"], tags["TBPM"]) == ((2, 3, 0), title, "128")
        assert path.read_bytes().endswith(audio + ID3V1)


def test_other_tags_and_art_stay(song):
    flac, m4a = mutagen.File(song("flac")), MP4(song("m4a"))
    flac["ARTIST"], m4a["covr"], m4a["tmpo"] = ["A", "B"], [MP4Cover(ART)], [0]
    for file in (flac, m4a):
        file.save()
        assert TaggedFile(file.filename).bpm is None
        tag(file.filename)
    assert mutagen.File(flac.filename)["ARTIST"] == ["A", "B"]
    assert MP4(m4a.filename)["covr"] == [ART]


def test_contents_decide_the_kind_of_tag(song):
    tag(path := song("mp3").rename(song("wav")))
    assert id3.ID3(path)["TBPM"] == "128"


def test_links_and_permissions_stay(song, tmp_path):
    (path := song("flac")).chmod(0o640)
    os.utime(path, (5, 5))
    (link := tmp_path / "link.flac").symlink_to(path)
    tag(link)
    assert link.is_symlink()
    assert TaggedFile(str(path)).bpm == "127.98"
    assert path.stat().st_mode & 0o777 == 0o640
    assert path.stat().st_mtime > 5


@pytest.mark.parametrize("size", [0, 1000, 0xFFFFFFFF])
def test_a_wav_whose_header_lies_is_refused_or_keeps_its_audio(size, song):
    data = bytearray((path := song("wav")).read_bytes())
    at = data.index(b"data") + 4
    data[at : at + 4], data[4:8] = (
        n.to_bytes(4, "little") for n in (size, (size + at - 4) % 2**32)
    )
    path.write_bytes(data)
    before, _ = load(path)
    try:
        tag(path)
    except StemError:
        assert path.read_bytes() == data
    np.testing.assert_array_equal(load(path)[0], before)


def test_a_format_with_no_agreed_field_is_refused(tmp_path):
    (path := tmp_path / "song.mp3").write_bytes(encode(SAMPLES, "webm", "libopus", 48000))
    with pytest.raises(StemError, match=r"song\.mp3: only MP3"):
        tag(path)


def test_a_full_disk_leaves_the_original_whole(song, monkeypatch):
    before = (path := song("mp3")).read_bytes()

    def fill_up(source, draft):
        draft.write_bytes(before[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", fill_up)
    with pytest.raises(StemError, match="no space left"):
        tag(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_kill_in_the_middle_of_a_write_leaves_the_original_whole(song):
    before = (path := song("mp3")).read_bytes()
    script = """if True:
        import os, sys, mutagen.id3
        from stem_native._tags.tagged_file import TaggedFile
        def die(tags, file, **options):
            file.write(b"half a tag")
            file.flush()
            os._exit(9)
        mutagen.id3.ID3.save = die
        TaggedFile(sys.argv[1]).write(120)
    """
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    assert path.read_bytes() == before
