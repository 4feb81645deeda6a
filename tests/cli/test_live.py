import json
import socket

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from media import encode
from methods.tracker import music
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


@pytest.fixture
def waltz_file(tmp_path):
    samples, downbeats = music.song(120, 3, seconds=20)
    (tmp_path / "waltz").write_bytes(encode(samples, "wav", "pcm_s16le", piped=True))
    return downbeats


def test_beats_are_printed_with_their_places(command, waltz_file):
    rows = [
        json.loads(line)
        for line in command("live", "waltz", "--beats", "-f", "json").out.splitlines()
    ]
    late = [row for row in rows if row["time"] > 10.5]
    assert [row["beat"] for row in late] == [1, 2, 3] * 6 + [1]
    assert [row["time"] for row in late[::3]] == pytest.approx(waltz_file[7:], abs=0.03)
    assert all(0.5 < row["confidence"] <= 1 for row in late)
    clock, _, _, place = command("live", "waltz", "--beats").out.splitlines()[-1].split()
    assert (clock[:9], place) == ("0:00:19.7", "1/3")
    assert command("live", "waltz", "--beats", "--method", "stem").status == 2


def test_osc_carries_each_beat_and_tempo(command, waltz_file):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(10)
        target = f"127.0.0.1:{receiver.getsockname()[1]}"
        beats = len(command("live", "waltz", "--beats", "--osc", target).out.splitlines())
        messages = [OscMessage(receiver.recv(100)) for _ in range(beats + 20)]
    sent = {"/stem/beat": [], "/stem/tempo": []}
    for message in messages:
        sent[message.address].append(message.params)
    assert len(sent["/stem/tempo"]) == 20
    assert sent["/stem/tempo"][-1][0] == pytest.approx(120, abs=0.5)
    assert sent["/stem/beat"][-1] == pytest.approx([1, 3, 120], abs=0.5)


@pytest.mark.parametrize("target", ["9000", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:70000"])
def test_a_bad_osc_address_is_refused(command, target):
    assert command("live", "--demo", "--osc", target).status == 2
