"""The methods, and the table that names them.

A method is a module with a frozen settings dataclass and one function:

    def estimate(audio: Audio, settings: ItsSettings, preference: Preference) -> Analysis

It reads `audio.blocks` once, and gives times from the first sample that it read.
"""

from importlib import import_module
from types import ModuleType
from typing import Any

from .._errors import StemError, check_choice

__all__ = ["NAMES"]

# The name of each method's settings class. Its module is its own name, with "_" for "-".
_SETTINGS = {
    "tracker": "TrackerSettings",
    "stem": "StemSettings",
    "alonso": "AlonsoSettings",
    "peeters": "PeetersSettings",
    "beat-histogram": "BeatHistogramSettings",
    "committee": "CommitteeSettings",
}
NAMES = tuple(_SETTINGS)
DEFAULT = "tracker"


def select(method: str | None, settings: object, package: str = __name__) -> tuple[ModuleType, Any]:
    """The module in `package` that `method` and `settings` name, and the settings for it."""
    if method is not None:
        check_choice("method", method, NAMES)
    owner = None if settings is None else _owner(settings)
    if method and owner and method != owner:
        raise StemError(f"{_SETTINGS[owner]} are for method {owner!r}, not {method!r}")
    name = method or owner or DEFAULT
    module = import_module("." + name.replace("-", "_"), package)
    return module, getattr(module, _SETTINGS[name])() if settings is None else settings


def _owner(settings: object) -> str:
    classes = {cls.__name__ for cls in type(settings).__mro__}
    for name, settings_class in _SETTINGS.items():
        if settings_class in classes:
            return name
    raise StemError(f"settings must be one of {', '.join(_SETTINGS.values())}, not {settings!r}")
