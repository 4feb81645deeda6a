import json

import numpy as np
import pytest

from media import encode
from signals import RATE, drums
from stem_native._audio.live import ENCODINGS

LEVEL = ("--min-bpm", "80", "--max-bpm", "160")


def test_a_new_tempo_shows_within_ten_seconds(command, tmp_path):
    samples = np.concatenate([drums(100, 30), drums(130, 15)])
    (tmp_path / "radio").write_bytes(encode(samples, "wav", "pcm_s16le", piped=True))
    out = command("live", "radio", "--format", "json", *LEVEL).out
    shown = {row["time"]: row["bpm"] for row in map(json.loads, out.splitlines())}
    assert list(shown) == list(range(1, 46))
    assert shown[5] is None
    assert [shown[second] for second in range(7, 31)] == pytest.approx([100] * 24, abs=1)
    assert [shown[second] for second in range(40, 46)] == pytest.approx([130] * 6, abs=1)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_raw_audio(encoding, command, tmp_path):
    samples = np.tile(drums(120, 8), (2, 1))
    (tmp_path / "raw").write_bytes(encode(samples, encoding, f"pcm_{encoding}") + b"\0")
    raw = ("--rate", RATE, "--channels", 2, "--encoding", encoding)
    lines = command("live", "raw", *raw, *LEVEL).out.splitlines()
    assert lines[0] == "0:00:01    no tempo"
    clock, bpm, _ = lines[-1].split()
    assert (clock, round(float(bpm))) == ("0:00:08", 120)


def test_raw_audio_is_never_guessed_at(command, tmp_path):
    (tmp_path / "raw").write_bytes(bytes(1000))
    status, _, err = command("live", "raw")
    assert (status, "give --rate and --channels" in err) == (1, True)
    assert command("live", "raw", "--rate", RATE).status == 2
    assert command("live", "raw", "--half-life", 0).status == 2


def test_the_demo(command):
    assert float(command("live", "--demo").out.split()[-2]) == pytest.approx(124, abs=0.5)
