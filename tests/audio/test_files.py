import gc
import io
import os
import re
import select
import socket
import struct
import threading
from functools import cache

import av.filter
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from mutagen.id3 import APIC, ID3
from mutagen.mp4 import MP4, MP4Cover

from media import Unseekable, encode, save_wav
from signals import RATE, drums
from stem_native import StemError, analyze, load
from stem_native._audio import open_audio, stream
from systems import posix

BPM, SECONDS = 120, 10


def song(rate=RATE, channels=2):
    return np.tile(drums(BPM, SECONDS, rate), (channels, 1))


def pcm(format, subtype, rate=RATE):
    out = io.BytesIO()
    soundfile.write(out, song(rate).T, rate, format=format, subtype=subtype)
    return out.getvalue()


def with_cover(data):
    tag, file = ID3(), io.BytesIO(data)
    tag.add(APIC(mime="image/jpeg", data=b"\xff\xd8" + np.random.default_rng(0).bytes(2_000_000)))
    tag.save(file)
    return file.getvalue()


def with_mp4_cover(data):
    tags = MP4(file := io.BytesIO(data))
    tags["covr"] = [MP4Cover(b"\xff\xd8" + bytes(1000))]
    file.seek(0)
    tags.save(file)
    return file.getvalue()


MAKERS = {
    "16.wav": lambda: pcm("WAV", "PCM_16"),
    "24.wav": lambda: pcm("WAVEX", "PCM_24"),
    "float.wav": lambda: pcm("WAV", "FLOAT"),
    "64.wav": lambda: encode(song(), "wav", "pcm_s64le"),
    "rf64.wav": lambda: pcm("RF64", "PCM_16"),
    "mu-law.wav": lambda: pcm("WAV", "ULAW", 8000),
    "piped.wav": lambda: encode(song(), "wav", "pcm_s16le", piped=True),
    "id3.wav": lambda: with_cover(saved("16.wav")),
    "song.aiff": lambda: pcm("AIFF", "PCM_16"),
    "piped.aiff": lambda: encode(song(), "aiff", "pcm_s16be", piped=True),
    "96k.flac": lambda: encode(song(96000), "flac", "flac", 96000),
    "7.1.flac": lambda: encode(song(channels=8), "flac", "flac"),
    "piped.flac": lambda: encode(song(), "flac", "flac", piped=True),
    "id3v1.flac": lambda: saved("piped.flac") + b"TAG" + bytes(125),
    "song.wv": lambda: encode(song(), "wv", "wavpack"),
    "song.mp3": lambda: encode(song(), "mp3", "libmp3lame"),
    "headerless.mp3": lambda: encode(song(), "mp3", "libmp3lame", vbr=True, write_xing="0"),
    "cover.mp3": lambda: with_cover(saved("song.mp3")),
    "cover-mp3.m4a": lambda: saved("cover.mp3"),
    "two-covers-mp3.flac": lambda: with_cover(b"") + saved("cover.mp3"),
    "padded.mp3": lambda: saved("song.mp3") + bytes(3000),
    "mp3.wav": lambda: saved("song.mp3"),
    "mp3-inside.wav": lambda: encode(song(), "wav", "libmp3lame"),
    "song.mp2": lambda: encode(song(), "mp2", "mp2"),
    "song.ac3": lambda: encode(song(), "ac3", "ac3"),
    "aac.m4a": lambda: encode(song(), "ipod", "aac"),
    "raw.aac": lambda: encode(song(), "adts", "aac"),
    "cover.aac": lambda: with_cover(saved("raw.aac")),
    "no-edits.m4a": lambda: encode(song(), "ipod", "aac", use_editlist="0"),
    "cover.m4a": lambda: with_mp4_cover(saved("no-edits.m4a")),
    "alac.caf": lambda: encode(song(), "caf", "alac"),
    "late.mka": lambda: encode(song(), "matroska", "flac", delay=30),
    "alac.m4a": lambda: encode(song(), "ipod", "alac"),
    "song.ogg": lambda: pcm("OGG", "VORBIS"),
    "5.1.ogg": lambda: vorbis_surround(),
    "song.opus": lambda: encode(song(48000), "ogg", "libopus", 48000),
    "song.wma": lambda: encode(song(), "asf", "wmav2"),
    "bytes.caf": lambda: encode(song(), "caf", "pcm_s8"),
    "song.webm": lambda: encode(song(48000), "webm", "libopus", 48000),
    "video.mp4": lambda: encode(song(), "mp4", "aac", video=True),
    "video.mkv": lambda: encode(song(), "matroska", "flac", video=True),
}


def vorbis_surround():
    out = io.BytesIO()
    soundfile.write(out, song(22050, 6).T, 22050, format="OGG")
    return out.getvalue()


@cache
def saved(name):
    return MAKERS[name]()


@pytest.fixture
def write(tmp_path):
    def write(name, data=None):
        (tmp_path / name).write_bytes(saved(name) if data is None else data)
        return tmp_path / name

    return write


def decode(path):
    """The seconds in a file, and its warnings."""
    with open_audio(path) as audio:
        return sum(b.shape[1] for b in audio.blocks) / audio.sample_rate, audio.warnings


def first_kick(samples, rate):
    return np.argmax(np.abs(samples[0]) > 0.25) / rate


@pytest.mark.parametrize("name", MAKERS)
def test_every_ordinary_file_gives_the_same_tempo_and_its_whole_length(name, write):
    found = analyze(write(name), method="stem", hint=BPM)
    assert found.bpm == pytest.approx(analyze(song(), RATE, method="stem", hint=BPM).bpm, abs=0.1)
    assert found.duration == pytest.approx(SECONDS, abs=0.06)
    assert found.warnings == ()


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "song.wma"])
def test_the_encoders_delay_is_taken_off(name, write):
    assert first_kick(*load(write(name))) == pytest.approx(first_kick(song(), RATE), abs=0.001)


def test_sound_that_starts_late_in_a_video_keeps_the_videos_clock(write):
    path = write("late.mkv", encode(song(), "matroska", "flac", video=True, delay=2))
    assert first_kick(*load(path)) == pytest.approx(2 + first_kick(song(), RATE), abs=0.002)


def test_lossless_files_give_the_very_samples(write):
    samples = np.random.default_rng(0).integers(-30000, 30000, (2, 200_000)) / np.float32(32768)
    for container, codec in [("wav", "pcm_s16le"), ("flac", "flac"), ("ipod", "alac")]:
        loaded, rate = load(write("noise", encode(samples, container, codec)))
        assert (rate, loaded.dtype) == (RATE, np.float32)
        np.testing.assert_array_equal(loaded, samples)


@pytest.mark.parametrize("tags", ["4", "0"])
def test_joined_mp3s_are_read_to_the_end(tags, write):
    other = encode(song(48000, 1), "mp3", "libmp3lame", 48000, id3v2_version=tags)
    for data in (saved("song.mp3") * 2, saved("song.mp3") + other, other + saved("song.mp3")):
        seconds, warnings = decode(write("joined.mp3", data))
        assert (seconds, warnings) == (pytest.approx(2 * SECONDS, abs=0.15), [])


@pytest.mark.parametrize(
    ("name", "between"),
    [("song.mp3", bytes(3000)), ("song.mp3", b"TAG" + bytes(125)), ("cover.aac", b"")],
    ids=["padding", "ID3v1", "ID3v2"],
)
def test_what_lies_between_joined_files_is_not_damage(name, between, write):
    seconds, warnings = decode(write("joined", saved(name) + between + saved(name)))
    assert (seconds, warnings) == (pytest.approx(2 * SECONDS, abs=0.15), [])


def test_cover_art_between_joined_mp3s_is_not_read_as_audio(write):
    seconds, warnings = decode(write("joined.mp3", saved("cover.mp3") * 2))
    assert (seconds, warnings) == (pytest.approx(2 * SECONDS, abs=0.15), [])


@pytest.mark.parametrize("name", ["96k.flac", "7.1.flac", "alac.m4a", "song.opus"])
def test_no_resampler_is_left_for_a_forked_child_to_hang_on(name, write):
    path = write(name)
    gc.collect()
    gc.disable()
    try:
        load(path)
        assert not [thing for thing in gc.get_objects() if type(thing) is av.filter.Graph]
    finally:
        gc.enable()


@pytest.mark.parametrize(
    "name",
    [
        "a b [1].WAV",
        "-dash.wav",
        "песня 歌.wav",
        "%d.wav",
        "x.raw",
        "http:x.wav",
        pytest.param("caf\udce9.wav", marks=posix),
    ],
)
@pytest.mark.parametrize("kind", ["16.wav", "piped.flac"])
def test_any_name_is_only_a_name(name, kind, write, monkeypatch):
    monkeypatch.chdir(write(name, saved(kind)).parent)
    assert decode(name) == (SECONDS, [])


@pytest.mark.parametrize("name", ["16.wav", "piped.wav", "song.mp3", "aac.m4a", "song.opus"])
@posix
def test_a_pipe_gives_what_the_file_gives(name, write, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=(saved(name),))
    writer.start()
    piped, _ = load(pipe)
    writer.join()
    whole, _ = load(write(name))
    np.testing.assert_array_equal(piped[:, : whole.shape[1]], whole)
    assert piped.shape[1] - whole.shape[1] < 1152  # a piped MP3 keeps its last frame's padding


@pytest.mark.parametrize("name", MAKERS)
def test_every_format_is_read_from_memory_and_from_a_stream(name, write):
    whole, _ = load(write(name))
    np.testing.assert_array_equal(load(saved(name))[0], whole)
    with open_audio(Unseekable(saved(name))) as audio:
        piped = audio.read_all()
    assert audio.warnings == []
    np.testing.assert_array_equal(piped[:, : whole.shape[1]], whole)
    assert piped.shape[1] - whole.shape[1] < 1152  # a piped MP3 keeps its last frame's padding


@pytest.mark.parametrize(
    "name",
    [
        *("16.wav", "rf64.wav", "song.aiff", "96k.flac", "piped.flac", "song.mp3", "song.ogg"),
        *("song.opus", "song.webm", "song.wma", "video.mkv", "raw.aac", "late.mka"),
    ],
)
def test_a_file_that_is_cut_short_gives_its_part_and_a_warning(name, write):
    seconds, warnings = decode(write(name, saved(name)[: len(saved(name)) * 3 // 4]))
    assert 5 < seconds < 8.5
    assert warnings == [stream.CUT_SHORT]


@pytest.mark.parametrize("name", ["aac.m4a", "song.opus", "song.ogg"])
def test_damage_does_not_move_what_follows(name, write):
    data = bytearray(saved(name))
    data[len(data) // 2 : len(data) // 2 + 1500] = b"\x21" * 1500
    seconds, warnings = decode(write("damaged", data))
    assert seconds == pytest.approx(decode(write(name))[0], abs=0.03 * (name == "song.ogg"))
    assert "damaged" in warnings[0]


@pytest.mark.parametrize(
    ("size", "warning"),
    [(0, None), (0xFFFFFFFF, None), (4000, "too small a size"), (0x70000000, "cut short")],
)
def test_a_wav_whose_header_lies_gives_the_true_result(size, warning, write):
    data = bytearray(saved("16.wav"))
    struct.pack_into("<I", data, data.index(b"data") + 4, size)
    seconds, warnings = decode(write("lying.wav", data))
    assert seconds == SECONDS
    assert [warning in text for text in warnings] == ([True] if warning else [])


def test_a_chunk_after_the_samples_is_not_read_as_audio(write):
    chunk = b"id3 " + struct.pack("<I", 100_000) + bytes(100_000)
    assert decode(write("tagged.wav", saved("16.wav") + chunk)) == (SECONDS, [])


def test_a_header_that_claims_days_is_refused_at_once(write):
    data = bytearray(saved("96k.flac"))
    data[21] |= 0x0F  # the top bits of the count of samples
    with pytest.raises(StemError, match="limit of 48 hours"):
        load(write("days.flac", data))


def test_the_limit_holds_where_no_header_gives_the_length(write, monkeypatch):
    monkeypatch.setattr(stream, "MAX_HOURS", 5 / 3600)
    with pytest.raises(StemError, match="longer than the limit"):
        load(write("piped.flac"))


def test_rates_and_channels_past_the_limits_are_refused(tmp_path):
    with pytest.raises(StemError, match=r"slow\.wav: the sample rate"):
        load(save_wav(tmp_path / "slow.wav", np.zeros(100), 1))
    with pytest.raises(StemError, match=r"wide\.wav: the number of channels"):
        load(save_wav(tmp_path / "wide.wav", np.zeros((65, 100))))


def test_what_cannot_be_read_is_named_with_its_cause(write, tmp_path):
    causes = {
        tmp_path / "missing.mp3": "no such file",
        tmp_path: "is a directory",
        write("empty.mp3", b""): "the file is empty",
        write("words.flac", b"These are only words.\n" * 500): "not audio|no audio",
        write("header.wav", saved("16.wav")[:30]): "not audio",
    }
    for path, cause in causes.items():
        with pytest.raises(StemError, match=f"^{re.escape(str(path))}: .*({cause})"):
            load(path)


def test_nothing_is_fetched_and_no_other_file_is_opened(write):
    write("16.wav")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/song.mp3"
        playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{url}\n#EXT-X-ENDLIST\n".encode()
        sources = [
            url,
            write("list.m3u8", playlist),
            write("list.mp3", playlist),
            write("script.mp3", b"ffconcat version 1.0\nfile 16.wav\n"),
        ]
        for source in sources:
            with pytest.raises(StemError):
                load(source)
        assert select.select([listener], [], [], 0)[0] == []


@pytest.mark.parametrize("name", ["mu-law.wav", "song.aiff", "song.mp3", "96k.flac", "song.opus"])
@given(changes=st.dictionaries(st.integers(0, 200), st.integers(0, 255), min_size=1, max_size=6))
def test_a_damaged_header_gives_audio_or_a_stem_error(name, changes, tmp_path_factory):
    data = bytearray(saved(name)[:20_000])
    for position, byte in changes.items():
        data[position] = byte
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(data)
    try:
        assert load(path)[0].dtype == np.float32
    except StemError as error:
        assert str(error).startswith(f"{path}: ")
