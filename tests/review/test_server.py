import json
import socket
import threading
from dataclasses import replace
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

from signals import RATE
from stem_native import StemError, analyze, load
from stem_native._audio import open_audio
from stem_native._library.job import AnalysisJob
from stem_native._library.mends import Mend, Mends
from stem_native._library.rows import summary
from stem_native._review import Session, listen
from stem_native._review.sound import Sound


@pytest.fixture
def ask(music, waltz):
    """Sends a request as the page would, to a server with one song. Gives the status and body."""
    server, url = listen(
        Session([("music/a.wav", summary(waltz), None)], Mends("r"), AnalysisJob({}))
    )
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    address = urlsplit(url)

    def ask(path, step=None, prefix=address.path, **headers):
        usual = {"Origin": f"http://{address.netloc}", "Content-Type": "application/json"}
        headers = {k: v for k, v in ((usual if step else {}) | headers).items() if v}
        connection = HTTPConnection(address.netloc)
        connection.request(
            "POST" if step else "GET", prefix + path, step and json.dumps(step), headers
        )
        with connection.getresponse() as response:
            return response.status, response.read()

    ask.server = server
    yield ask
    server.shutdown()


def test_it_listens_on_the_loopback_address_alone(ask):
    assert ask.server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("path", ["", "page/main.js", "songs", "songs/0", "songs/0/sound/0"])
def test_everything_needs_the_token_and_our_own_host_and_origin(path, ask):
    assert ask(path)[0] == 200
    for wrong in [
        {"prefix": "/"},
        {"prefix": "/%C3%A9/"},
        {"Host": f"other.invalid:{ask.server.port}"},
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
    ]:
        assert ask(path, **wrong)[0] == 403


def test_a_step_needs_our_own_origin(ask, tmp_path):
    for origin in (None, "http://127.0.0.1:1"):
        assert ask("songs/0", {"step": "accept"}, Origin=origin)[0] == 403
    assert not (tmp_path / "r.mends").exists()
    assert ask("songs/0", {"step": "accept"})[0] == 200
    assert (tmp_path / "r.mends").exists()


@pytest.mark.parametrize("path", ["songs/1", "songs/-1", "songs/1/waveform", "page/..%2Fserver.py"])
def test_only_the_page_and_the_songs_named_are_served(path, ask):
    assert ask(path)[0] == 404


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"step": "erase"}, "step must be one of"),
        ({"step": "shift"}, "time must be a number"),
        ({"step": "correct", "facts": {"bpm": -1}}, "bpm must be a number"),
        ({"step": "correct", "facts": {"path": "/"}}, "facts must be"),
        ({"step": "undo"}, "no step to undo"),
    ],
)
def test_a_wrong_step_is_explained(step, cause, ask):
    status, body = ask("songs/0", step)
    assert (status, cause in json.loads(body)["error"]) == (422, True)


def test_the_page_gets_the_grid_and_the_very_samples_that_the_tracker_heard(ask):
    assert json.loads(ask("songs/0")[1])["grid"]["beats"] == analyze("music/a.wav").beats.tolist()
    sent = np.frombuffer(b"".join(ask(f"songs/0/sound/{n}")[1] for n in [*range(7), 9**30]), "<i2")
    np.testing.assert_allclose(sent / 32767, load("music/a.wav")[0][0], atol=1 / 32767)


def test_a_port_that_is_taken_is_named(music):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(StemError, match=f"cannot listen on port {port}"):
            listen(Session([], Mends("r"), AnalysisJob({})), port)


def test_the_least_sure_songs_come_first(music, waltz, nothing):
    def song(name, bars, mend=None):
        return name, summary(replace(waltz, beat_confidence=0.99, bar_confidence=bars)), mend

    songs = [("talk", summary(nothing), None), song("sure", 0.95), song("done", 0.1, Mend(waltz))]
    session = Session([*songs, song("so-so", 0.8), song("bad", 0.2)], Mends("r"), AnalysisJob({}))
    assert [entry["name"] for entry in session.entries] == ["bad", "so-so", "done", "sure", "talk"]
    assert session.to_check == 2


@pytest.mark.parametrize(("hertz", "band"), [(60, 0), (700, 1), (8000, 2)])
def test_a_tone_shows_in_its_own_band_and_at_its_own_time(hertz, band):
    time = np.arange(4 * RATE) / RATE
    tone = np.sin(2 * np.pi * hertz * time) * (time >= 2)
    with open_audio(np.tile(tone, (6, 1)), RATE) as audio:
        (sound := Sound()).tap(audio).read_all()
    columns = np.frombuffer(sound.waveform, np.uint8).reshape(-1, 3)
    assert (columns[-1].argmax(), sound.channels) == (band, 1)
    assert np.argmax(columns[:, band] > 100) * sound.hop / RATE == pytest.approx(2, abs=0.004)
