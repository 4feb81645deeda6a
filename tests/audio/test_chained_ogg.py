import io

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from media import Unseekable, decode, encode
from stem_native._audio import ogg
from stem_native._audio.stream import CUT_SHORT, UNSURE


def tone(hertz, rate, seconds=2):
    return 0.3 * np.sin(2 * np.pi * hertz * np.arange(seconds * rate) / rate)


def vorbis(hertz, rate=44100, channels=2):
    out = io.BytesIO()
    # With hiss it fills several pages, as music does. FFmpeg does not trim a lone page exactly.
    hiss = np.random.default_rng(0).normal(0, 0.01, (channels, 2 * rate))
    soundfile.write(out, (tone(hertz, rate) + hiss).T, rate, format="OGG")
    return out.getvalue()


FIRST = vorbis(440)
LINKS = {
    "the same settings": vorbis(660),
    "other codebooks": vorbis(660, channels=1),
    "another rate": vorbis(660, 22050),
    "another codec": encode([tone(660, 48000)] * 2, "ogg", "libopus", 48000),
}


@pytest.mark.parametrize("opener", [io.BytesIO, Unseekable])
@pytest.mark.parametrize("link", LINKS)
def test_every_link_is_decoded_in_its_place(link, opener):
    samples, rate, warnings = decode(opener(FIRST + LINKS[link] + FIRST))
    assert (samples.shape, rate, warnings) == ((2, 6 * 44100), 44100, [])
    for heard, hertz in zip(np.split(samples[0], 3), (440, 660, 440), strict=True):
        assert np.corrcoef(heard, tone(hertz, rate))[0, 1] > 0.99


def test_only_the_last_link_can_cut_the_file_short():
    long = encode(np.random.default_rng(0).uniform(-0.5, 0.5, 100_000), "ogg", "flac")
    assert decode(long[:-5000] + FIRST)[2] == []
    assert decode(FIRST + long[:-5000])[2] == [CUT_SHORT]
    assert decode(FIRST + long[:100])[2] == [CUT_SHORT]


def test_a_link_that_cannot_be_opened_does_not_end_the_file():
    samples, _, warnings = decode(FIRST + FIRST[:200] + FIRST)
    assert (samples.shape[1], warnings) == (4 * 44100, [UNSURE])


@given(size=st.integers(1, 300))
def test_links_are_found_however_the_bytes_arrive(size):
    data = FIRST + LINKS["another codec"]
    links = [b"", b""]
    for number, piece in ogg._numbered(data[i : i + size] for i in range(0, len(data), size)):
        links[number] += piece
    assert links == [FIRST, LINKS["another codec"]]
