import pytest

from tagging import make_song


@pytest.fixture
def song(tmp_path):
    return lambda kind: make_song(tmp_path, kind)
