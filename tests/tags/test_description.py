import mutagen
import pytest
from mutagen import id3

from stem_native._tags.description import describe_track
from tagging import KINDS, frame, id3v1, id3v2

TITLE, ARTIST = "Jóga & 桜", "Björk"


@pytest.mark.parametrize("kind", KINDS)
def test_the_title_and_the_artist_come_from_the_tags(kind, song):
    path = song(kind)
    assert describe_track(str(path))[:2] == ("song", "")
    file = mutagen.File(path)
    if KINDS[kind][2] == "TBPM":
        file.add_tags()
        file["TIT2"], file["TPE1"] = id3.TIT2(1, [TITLE]), id3.TPE1(0, [ARTIST])
    else:
        names = ("\xa9nam", "\xa9ART") if kind == "m4a" else ("TITLE", "artist")
        file.update(zip(names, (TITLE, ARTIST), strict=True))
    file.save()
    assert describe_track(str(path)) == (TITLE, ARTIST, pytest.approx(1, abs=0.1))


def test_older_tags_fill_in(song):
    audio = (path := song("mp3")).read_bytes()
    newer = id3v2(frame(b"TT2", b"\0Title", 2), version=2)
    path.write_bytes(newer + audio + id3v1(b"Old title", b"Bj\xf6rk"))
    assert describe_track(str(path))[:2] == ("Title", ARTIST)

    data = (path := song("wav")).read_bytes()[8:] + b"LIST\x12\0\0\0INFOIART\6\0\0\0Bj\xf6rk\0"
    path.write_bytes(b"RIFF" + len(data).to_bytes(4, "little") + data)
    assert describe_track(str(path)).artist == ARTIST
