"""What follows a damaged stretch must keep its time, or else a warning must say that it may not."""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import correlate

from media import Unseekable, decode, encode
from signals import RATE, drums
from stem_native._audio import inputs, packets
from stem_native._audio.packets import Packets
from stem_native._audio.stream import CUT_SHORT, DAMAGED, UNSURE

SECONDS = 10
# Drums over a hum that never repeats, so that a stretch matches in one place only.
HUM = np.convolve(np.random.default_rng(0).normal(0, 0.002, SECONDS * RATE), np.hanning(60), "same")
MUSIC = (drums(120, SECONDS) + HUM).astype(np.float32)

FILES = {
    "mp3": ("mp3", "libmp3lame", {}),
    "headerless mp3": ("mp3", "libmp3lame", {"write_xing": "0"}),
    "vbr mp3": ("mp3", "libmp3lame", {"vbr": True}),
    "mp2": ("mp2", "mp2", {}),
    "ac3": ("ac3", "ac3", {}),
    "eac3": ("eac3", "eac3", {}),
    "wma": ("asf", "wmav2", {}),
    "avi": ("avi", "libmp3lame", {"video": True}),
    "flac": ("flac", "flac", {}),
    "m4a": ("ipod", "aac", {}),
    "alac": ("ipod", "alac", {}),
    "ts": ("mpegts", "mp2", {}),
    "flv": ("flv", "libmp3lame", {}),
    "mka": ("matroska", "libmp3lame", {"cluster_time_limit": "500"}),
    "ogg": ("ogg", "flac", {"page_duration": "100000"}),
    "adts": ("adts", "aac", {}),
    "headerless vbr mp3": ("mp3", "libmp3lame", {"vbr": True, "write_xing": "0"}),
}
UNTIMED = ["adts", "headerless vbr mp3"]
TIMED = [name for name in FILES if name not in UNTIMED]


@cache
def intact(name):
    container, codec, options = FILES[name]
    return encode(MUSIC, container, codec, **options)


def overwritten(data, share, size, zeros=False):
    start = round(share * len(data))
    junk = bytes(size) if zeros else np.random.default_rng(size).bytes(size)
    return data[:start] + junk + data[start + size :]


def where_the_end_is(data):
    """The time in a file at which the music's ninth second is found, and the file's warnings."""
    samples, _, warnings = decode(data)
    match = correlate(samples[0, 6 * RATE :].clip(-1, 1), HUM[8 * RATE : 9 * RATE], "valid")
    return 6 + np.argmax(match) / RATE, warnings


@cache
def true_time(name):
    seconds, warnings = where_the_end_is(intact(name))
    assert (seconds, warnings) == (pytest.approx(8, abs=0.05), [])  # some keep the codec's delay
    return seconds


@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize("name", TIMED)
def test_what_follows_damage_keeps_its_time(name, zeros):
    data = overwritten(intact(name), 0.4, len(intact(name)) // 20, zeros)
    assert where_the_end_is(data) == (pytest.approx(true_time(name), abs=0.002), [DAMAGED])


@pytest.mark.parametrize("name", UNTIMED)
def test_a_file_that_does_not_tell_how_much_is_lost_gets_a_guess_and_a_warning(name):
    data = overwritten(intact(name), 0.4, len(intact(name)) // 20)
    assert where_the_end_is(data) == (pytest.approx(true_time(name), abs=0.15), [UNSURE])


@given(
    name=st.sampled_from(list(FILES)),
    holes=st.lists(st.tuples(st.floats(0.1, 0.6), st.integers(1, 4000), st.booleans()), max_size=3),
)
def test_time_is_never_lost_without_a_warning(name, holes):
    data = intact(name)
    for hole in holes:
        data = overwritten(data, *hole)
    seconds, warnings = where_the_end_is(data)
    assert UNSURE in warnings or seconds == pytest.approx(true_time(name), abs=0.002)


def test_a_few_bad_bytes_in_a_flac_header():
    data = intact("flac")
    frame = data.index(b"\xff\xf8" + data[data.index(b"\xff\xf8") + 2 :][:2] + bytes([40]))
    data = overwritten(data, frame / len(data), 200)
    assert where_the_end_is(data) == (true_time("flac"), [DAMAGED])


@pytest.mark.parametrize("name", ["mp3", "vbr mp3", "ac3"])
def test_bytes_that_are_gone_leave_the_time_unsure(name):
    assert UNSURE in decode(intact(name)[:40_000] + intact(name)[45_000:])[2]


def test_damage_at_the_start():
    data = intact("alac")
    data = overwritten(data, (data.index(b"mdat") + 4) / len(data), 8000)
    assert where_the_end_is(data) == (true_time("alac"), [DAMAGED])
    assert decode(overwritten(intact("mp3"), 0.003, 4000))[2] == [UNSURE]


def test_a_vbr_header_is_not_trusted_in_a_file_that_is_also_cut_short():
    data = overwritten(intact("vbr mp3"), 0.4, 4000)[:-15_000]
    samples, _, warnings = decode(data)
    assert warnings == [UNSURE, CUT_SHORT]
    assert samples.shape[1] / RATE == pytest.approx(10 * len(data) / (len(data) + 15_000), abs=0.3)


@pytest.mark.parametrize("drop", [(4, 5), (4, 4.03)])
@pytest.mark.parametrize(("container", "codec"), [("mp4", "aac"), ("mpegts", "mp2")])
def test_a_gap_in_an_intact_file_is_kept(container, codec, drop):
    expected, _ = where_the_end_is(encode(MUSIC, container, codec))
    data = encode(MUSIC, container, codec, drop=drop)
    assert where_the_end_is(data) == (pytest.approx(expected, abs=0.002), [])


def test_a_clock_that_starts_again_is_not_a_gap():
    samples, _, warnings = decode(intact("ts") * 2)
    assert (samples.shape[1] / RATE, warnings) == (pytest.approx(2 * SECONDS, abs=0.1), [])


def test_an_excerpt_warns_of_damage_before_its_end_only():
    data = overwritten(intact("mp3"), 0.4, 4000)
    assert decode(data, start=5, duration=2)[2] == [DAMAGED]
    assert decode(data, duration=2)[2] == []


def test_an_avi_that_is_cut_short():
    assert decode(intact("avi")[: len(intact("avi")) // 2])[2] == [CUT_SHORT]


ZEROS = 30_000_000


@pytest.mark.parametrize("source", ["file", "pipe"])
@pytest.mark.parametrize("name", ["mp3", "headerless vbr mp3", "mp2", "ac3", "flac"])
def test_an_unfinished_downloads_zeros_are_not_held_in_memory(name, source, monkeypatch):
    sizes, demuxed = [], Packets._demuxed
    monkeypatch.setattr(
        Packets, "_demuxed", lambda self: (sizes.append(p.size) or p for p in demuxed(self))
    )
    half = intact(name)[: len(intact(name)) // 2]
    data = half + bytes(ZEROS)
    samples, _, warnings = decode(data if source == "file" else Unseekable(data))
    assert max(sizes) < ZEROS / 6
    assert samples.shape[1] / RATE == pytest.approx(decode(half)[0].shape[1] / RATE, abs=0.2)
    assert warnings == [CUT_SHORT] or source == "pipe"


@pytest.mark.skipif(sys.platform != "linux", reason="it lists the open files in /proc")
def test_a_reader_that_stops_early_holds_no_file_open(tmp_path):
    (path := tmp_path / "song.mp3").write_bytes(bytes(range(256)) * 1000)
    chunks = inputs.Part(str(path), 3, 200_000).chunks()
    assert next(chunks)[:2] == b"\3\4"
    assert path not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]


@pytest.mark.parametrize("name", ["headerless mp3", "ac3", "flac"])
def test_a_shortened_run_of_zeros_still_takes_its_time(name, monkeypatch):
    for module in (inputs, packets):
        monkeypatch.setattr(module, "LONGEST_ZEROS", 8000)
    monkeypatch.setattr(inputs, "_CHUNK_BYTES", 1000)
    shorten, pipes = inputs.Pipe.shorten_zeros, []
    monkeypatch.setattr(inputs.Pipe, "shorten_zeros", lambda p: pipes.append(p) or shorten(p))
    data = overwritten(intact(name), 0.45, len(intact(name)) // 4, zeros=True)
    assert where_the_end_is(data) == (pytest.approx(true_time(name), abs=0.002), [DAMAGED])
    assert pipes


@pytest.mark.parametrize("container", ["wav", "caf", "matroska"])
def test_zeros_that_are_silence_are_all_read(container):
    samples = np.pad(MUSIC, (0, 70 * RATE))
    data = encode(samples, container, "pcm_s16le", piped=container == "wav")
    for source in (data, Unseekable(data)):
        assert decode(source)[0].shape[1] == len(samples)
