"""Reading in bulk must give what reading packet by packet gives, whatever the file's state."""

import io
import sys
from functools import cache
from itertools import accumulate
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from media import decode, encode
from signals import RATE, drums
from stem_native import StemError
from stem_native._audio import ahead, compressed, mp3, open_audio
from stem_native._audio.inputs import Part

NOISE = np.random.default_rng(0).normal(0, 0.02, (2, 4 * RATE))
MUSIC = (drums(120, 4) / 2 + NOISE).astype(np.float32)


def vorbis():
    soundfile.write(out := io.BytesIO(), MUSIC.T, RATE, format="OGG")
    return out.getvalue()


MAKERS = {
    "mp3": lambda: encode(MUSIC, "mp3", "libmp3lame"),
    "vbr mp3": lambda: encode(MUSIC, "mp3", "libmp3lame", vbr=True, write_xing="0"),
    "mono mp3": lambda: encode(MUSIC[0], "mp3", "libmp3lame"),
    "22 kHz mp3": lambda: encode(MUSIC, "mp3", "libmp3lame", 22050, vbr=True),
    "8 kHz mp3": lambda: encode(MUSIC[0], "mp3", "libmp3lame", 8000),
    "aac": lambda: encode(MUSIC, "ipod", "aac"),
    "video": lambda: encode(MUSIC, "mp4", "aac", video=True),
    "alac": lambda: encode(MUSIC, "ipod", "alac"),
    "opus": lambda: encode(MUSIC, "ogg", "libopus", 48000, page_duration="100000"),
    "vorbis": vorbis,
}


@pytest.fixture(autouse=True, scope="module")
def _on_one_core():
    with patch.object(ahead, "has_spare_core", return_value=False):
        yield


@cache
def intact(name):
    return MAKERS[name]()


def outcome(data):
    try:
        samples, rate, warnings = decode(data)
    except StemError as error:
        return str(error)
    return samples.shape, hash(samples.tobytes()), rate, warnings


def by_packets(data):
    with patch.object(compressed._Track, "_quick_reader", return_value=None):
        return outcome(data)


@pytest.mark.parametrize("name", MAKERS)
def test_an_intact_file_is_read_wholly_in_bulk(name):
    with patch.object(compressed, "to_blocks", return_value=iter([])):
        in_bulk = outcome(intact(name))
    assert in_bulk == by_packets(intact(name))


@pytest.mark.parametrize("name", ["mp3", "aac", "opus"])
def test_a_block_spans_no_memory_between_its_channels(name):
    """NumPy would take a copy that it put there for an overlap, and copy again without end."""
    with open_audio(intact(name)) as audio:
        for block in audio.blocks:
            owner = block if block.base is None else block.base
            assert owner.flags.forc


@pytest.mark.parametrize("length", [1000, 32768, 32769, 65536])
def test_the_padding_is_left_out(length):
    samples, _, _ = decode(encode(MUSIC[:, :length], "ipod", "alac"))
    np.testing.assert_allclose(samples, MUSIC[:, :length], atol=1e-4)


@given(
    name=st.sampled_from(list(MAKERS)),
    share=st.floats(0, 1),
    size=st.integers(1, 5000),
    harm=st.sampled_from(["zeros", "junk", "gone", "cut"]),
)
def test_a_damaged_file_is_read_the_same(name, share, size, harm):
    data = intact(name)
    start = round(share * len(data))
    filling = {"zeros": bytes(size), "junk": np.random.default_rng(size).bytes(size)}.get(harm, b"")
    data = data[:start] + filling + (b"" if harm == "cut" else data[start + size :])
    assert outcome(data) == by_packets(data)


@pytest.mark.parametrize("second", ["mp3", "mono mp3", "22 kHz mp3"])
def test_joined_mp3s_may_change_their_format(second):
    data = intact("vbr mp3") + without_tag(intact(second))
    assert outcome(data) == by_packets(data)


def without_tag(data):
    return data[data.index(b"\xff") :]


@pytest.mark.parametrize(
    ("before", "after", "is_unbroken"),
    [(b"", b"", True), (b"\0", b"", False), (b"", b"\xff", False), (b"", b"\xff\xfb\x90", False)],
)
def test_an_mp3_is_unbroken_if_it_holds_only_whole_frames(before, after, is_unbroken, tmp_path):
    # 128 kb/s at 44.1 kHz makes 417 bytes, and one more with the bit for padding.
    frames = (b"\xff\xfb\x90".ljust(417, b"\1") + b"\xff\xfb\x92".ljust(418, b"\1")) * 500
    (tmp_path / "a").write_bytes(before + frames + after)
    starts = mp3.frame_starts(Part.between_tags(str(tmp_path / "a")))
    expected = [0, *accumulate([417, 418] * 500)]
    assert (starts and list(starts)) == (expected if is_unbroken else None)


@pytest.mark.skipif(sys.platform != "linux", reason="it lists open files through /proc")
def test_the_file_is_closed_when_an_excerpt_ends():
    before = len(list(Path("/proc/self/fd").iterdir()))
    with open_audio(intact("mp3"), duration=1) as audio:
        audio.read_all()
    assert len(list(Path("/proc/self/fd").iterdir())) <= before
