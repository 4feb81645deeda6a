"""A click's label against its waveform, as the real Audacity and Sonic Visualiser decode it."""

import bz2
import subprocess
from xml.etree import ElementTree

import pytest
import soundfile

from hosts.audacity import MODULE, audacity
from hosts.common import need
from hosts.desktop import desktop
from hosts.sonic_visualiser import run_script
from media import encode, save_wav
from mp3s import HEADERS, click_time, mp3_with
from signals import RATE, click, place
from stem_native import Analysis, load, save

pytestmark = pytest.mark.slow

LAME_FLAGS = {"cbr": [], "vbr": ["-V2"], "protected": ["-p"], "bare": ["-t"]}
OTHERS = {"m4a": ("ipod", "aac"), "flac": ("flac", "flac"), "opus": ("ogg", "libopus")}


def recording(rate):
    return place(click(rate), [0.5], 2, rate)


@pytest.fixture(scope="module")
def songs(tmp_path_factory):
    need("lame")
    folder = tmp_path_factory.mktemp("songs")
    for rate in (RATE, 16000):
        for header in HEADERS:
            (folder / f"{header}-{rate}.mp3").write_bytes(mp3_with(header, recording(rate), rate))
    wav = save_wav(folder / "plain.wav", recording(RATE))
    for name, flags in LAME_FLAGS.items():
        subprocess.run(["lame", "--quiet", *flags, wav, folder / f"{name}.mp3"], check=True)
    for extension, kind in OTHERS.items():
        (folder / f"other.{extension}").write_bytes(encode(recording(48000), *kind, 48000))
    return sorted(folder.iterdir())


def label(song, path, format):
    """Export one beat, on the click as we decode it."""
    samples, rate = load(song)
    found = Analysis(beats=[click_time(samples[0], rate)], duration=2, method="")
    save(found, path, format=format, source=song)
    return path


def misses(seconds, wav):
    """By how many samples."""
    samples, rate = soundfile.read(wav, always_2d=True)
    return round((float(seconds) - click_time(samples[:, 0], rate)) * rate)


def test_audacitys_labels_are_on_the_click(songs, tmp_path):
    need("audacity", "xdotool", "Xvfb")
    has_import_modules = MODULE.with_name("mod-mpg123.so").exists()  # as 3.7 does, and 3.2 not
    format, found = "audacity" if has_import_modules else "audacity-3.2", {}
    with desktop(tmp_path) as environment, audacity(environment) as program:
        for song in songs:
            program.do(f'Import2: Filename="{song}"')
            program.do("SelectAll:")
            wav = tmp_path / f"{song.name}.wav"
            program.do(f'Export2: Filename="{wav}"')
            program.do("RemoveTracks:")
            labels = label(song, tmp_path / "labels.txt", format)
            found[song.name] = misses(labels.read_text().split()[0], wav)
    assert found == dict.fromkeys(found, 0)


def top_instant(session):
    """The time of the one point in the layer that was added last."""
    with bz2.open(session) as file:
        root = ElementTree.parse(file)
    layer = root.findall("display/view/layer[@type='timeinstants']")[-1]
    model = root.find(f"data/model[@id='{layer.get('model')}']")
    (point,) = root.find(f"data/dataset[@id='{model.get('dataset')}']")
    return int(point.get("frame")) / int(model.get("sampleRate"))


def test_sonic_visualisers_instants_are_on_the_click(songs, tmp_path):
    need("sonic-visualiser", "Xvfb")
    songs = [song for song in songs if song.suffix != ".m4a"]  # which Debian's does not open
    steps = []
    for song in songs:
        out = tmp_path / song.name
        layer = label(song, f"{out}.svl", "sonic-visualiser")
        steps += [f"/open {song}", "3", f"/export {out}.wav", "1"]
        steps += [f"/openadditional {layer}", "1", f"/save {out}.sv", "1"]
    run_script(steps, tmp_path)
    found = {}
    for song in songs:
        out = tmp_path / song.name
        found[song.name] = misses(top_instant(f"{out}.sv"), f"{out}.wav")
    assert found == dict.fromkeys(found, 0)
