import os
import threading

import mido
import pytest
import soundfile

from stem_native import analyze


def test_beats_are_printed_one_a_line(command, music):
    status, out, _ = command("beats", "music/a.wav", "--start", "2")
    beats = analyze("music/a.wav", start=2).beats
    assert (status, len(beats) > 6) == (0, True)
    assert list(map(float, out.split())) == pytest.approx(beats, abs=1e-6)


def test_the_extension_chooses_the_format_unless_a_flag_does(command, tmp_path):
    assert command("beats", "--demo", "-o", "demo.MID").out == ""
    assert mido.MidiFile(tmp_path / "demo.MID").length == pytest.approx(23, abs=1)
    command("beats", "--demo", "-o", "demo.mid", "--format", "jams")
    assert (tmp_path / "demo.mid").read_text().startswith("{")


def test_clicks_can_be_mixed_into_audio_from_a_pipe(command, music):
    os.mkfifo(pipe := music / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=((music / "a.wav").read_bytes(),))
    writer.start()
    assert command("beats", pipe, "--click", "piped.wav") == (0, "", "")
    writer.join()
    command("beats", "music/a.wav", "--click", "file.wav")
    assert soundfile.info("piped.wav").duration == 12
    assert (soundfile.read("piped.wav")[0] == soundfile.read("file.wav")[0]).all()


def test_no_beats_is_said_but_is_no_failure(command, music):
    status, out, err = command("beats", "music/d.wav")
    assert (status, out, "no beats" in err) == (0, "", True)


@pytest.mark.parametrize("flag", ["--click", "--output"])
def test_the_music_is_never_written_over(flag, command, music):
    assert command("beats", "music/a.wav", flag, music / "a.wav").status == 2


def test_a_file_that_cannot_be_written_is_named(command):
    status, _, err = command("beats", "--demo", "--click", "no/folder.wav")
    assert (status, "no/folder.wav: cannot write" in err) == (1, True)
