from typing import NamedTuple

import numpy as np
import pytest

from media import save_drums, save_wav
from stem_native._cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `stem-tempo` in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
        return Run(status, *capsys.readouterr())

    return command


@pytest.fixture
def music(tmp_path):
    """A folder with two songs, silence, a broken file and a picture."""
    (folder := tmp_path / "music").mkdir()
    save_drums(folder / "a.wav", 100)
    (folder / "b.mp3").touch()
    save_drums(folder / "c.wav", 130)
    save_wav(folder / "d.wav", np.zeros(80000), 8000)
    (folder / "cover.jpg").touch()
    return folder
