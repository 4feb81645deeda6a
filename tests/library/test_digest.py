import mutagen
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen import apev2, id3

from media import encode
from signals import drums
from stem_native._library.digest import digest, digest_length

FORMATS = {
    "mp3": ("mp3", "libmp3lame"),
    "wav": ("wav", "pcm_s16le"),
    "aiff": ("aiff", "pcm_s16be"),
    "flac": ("flac", "flac"),
    "opus": ("ogg", "libopus"),
    "m4a": ("ipod", "aac"),
    "wv": ("wv", "wavpack"),
}


def retag(path, title):
    file = mutagen.File(path)
    if file.tags is None:
        file.add_tags()
    if isinstance(file.tags, id3.ID3):
        file.tags.add(id3.TIT2(text=title))
    else:
        file["\xa9nam" if path.suffix == ".m4a" else "title"] = title
    file.save()


@pytest.mark.parametrize("extension", FORMATS)
def test_tags_do_not_enter_into_a_digest_but_the_sound_does(extension, tmp_path):
    path, sound = tmp_path / f"a.{extension}", drums(120, 1, 48000)
    path.write_bytes(encode(sound, *FORMATS[extension], 48000))
    before, size = digest(str(path)), path.stat().st_size
    for title in ("a", "long " * 30_000):
        retag(path, title)
        assert digest(str(path)) == before
    assert path.stat().st_size > size + 100_000
    assert before.startswith(f"{digest_length(str(path))}-")

    sound[24_000:24_100] += 0.1
    path.write_bytes(encode(sound, *FORMATS[extension], 48000))
    assert digest(str(path)) != before


def test_every_tag_that_an_mp3_may_carry_is_left_out(tmp_path):
    (path := tmp_path / "a.mp3").write_bytes(sound := encode(drums(120, 1), "mp3", "libmp3lame"))
    before = digest(str(path))
    with_footer = b"ID3\4\0\x10\0\0\0\2" + bytes(2) + b"3DI\4\0\x10\0\0\0\2"
    path.write_bytes(with_footer + sound)
    (ape := apev2.APEv2())["Title"] = "a"
    ape.save(path)
    path.write_bytes(path.read_bytes() + b"TAG" + bytes(125))
    assert digest(str(path)) == before


@given(
    st.sampled_from([b"", b"RIFF\0\0\0\0WAVE", b"fLaC", b"OggS", b"\0\0\0\x08ftyp", b"ID3\3\0"]),
    st.binary(max_size=200),
)
def test_a_damaged_file_has_a_digest(tmp_path_factory, start, damage):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(start + damage)
    assert 0 <= int(digest(str(path)).partition("-")[0]) <= len(start + damage)


def test_a_wav_whose_header_says_that_it_is_empty_is_known_by_its_samples(tmp_path):
    digests = set()
    for bpm in (100, 101):
        data = encode(drums(bpm, 1), "wav", "pcm_s16le")
        size = data.index(b"data") + 4
        (path := tmp_path / "a.wav").write_bytes(data[:size] + bytes(4) + data[size + 4 :])
        digests.add(digest(str(path)))
    assert len(digests) == 2


def test_a_file_that_cannot_be_read_has_none(tmp_path):
    assert digest(str(tmp_path / "absent")) is digest_length(str(tmp_path)) is None
