import pytest


@pytest.fixture
def folder(tmp_path):
    """Writes files, each from text or bytes, and gives their folder. Audio may be left empty."""

    def folder(files):
        for name, content in files.items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path

    return folder
