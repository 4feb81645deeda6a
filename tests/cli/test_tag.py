import mutagen
import pytest

LEVEL = ("--min-bpm", "80", "--max-bpm", "160")


def tags(folder):
    found = (mutagen.File(folder / name).tags for name in ("a.wav", "c.wav", "d.wav"))
    return [tag and str(tag["TBPM"]) for tag in found]


def test_files_with_a_tempo_are_tagged(command, music):
    status, out, err = command("tag", "music", *LEVEL)
    assert tags(music) == ["100", "130", None]
    assert out.splitlines()[:2] == [
        "tagged       100  music/a.wav",
        "tagged       130  music/c.wav",
    ]
    assert (status, err) == (1, "stem-tempo: error: music/b.mp3: the file is empty\n")


def test_a_bpm_is_kept_unless_overwritten(command, music):
    command("tag", "music", *LEVEL)
    assert command("tag", "music/a.wav", "--hint", "50").out == "kept         100  music/a.wav\n"
    assert tags(music)[0] == "100"
    assert "(was 100)" in command("tag", "music/a.wav", "--hint", "50", "--overwrite").out
    assert tags(music)[0] == "50"


def test_a_dry_run_changes_nothing(command, music):
    before = {path: path.read_bytes() for path in music.iterdir()}
    assert command("tag", "music", "--dry-run").out.count("would tag") == 2
    assert {path: path.read_bytes() for path in music.iterdir()} == before


@pytest.mark.parametrize(("path", "cause"), [("-", "a pipe"), ("gone.mp3", "no such file")])
def test_what_cannot_be_tagged_is_named(path, cause, command):
    status, _, err = command("tag", path)
    assert (status, f"{path}: {cause}" in err) == (1, True)
