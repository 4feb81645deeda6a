from importlib.util import find_spec

import pytest

from hosts.common import OUTPUTS, missing, plugin_folder


@pytest.fixture(autouse=True)
def _vamp_path(monkeypatch):
    monkeypatch.setenv("VAMP_PATH", str(plugin_folder()))


@pytest.fixture(params=OUTPUTS)
def plugin(request):
    return request.param


@pytest.fixture
def vamp():
    """The Python host. Its lower level is `vamp.vampyhost`."""
    if not find_spec("vamp"):
        missing("vamphost")
    import vamp

    return vamp


@pytest.fixture
def load(vamp):
    """Gives an instance of a plugin, with none of the host's adapters in between."""
    return lambda plugin, rate=44100: vamp.vampyhost.load_plugin(
        f"stem-tempo:{plugin}", rate, vamp.vampyhost.ADAPT_NONE
    )
