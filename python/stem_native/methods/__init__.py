"""The methods, and the table that names them.

A method is a package with a frozen settings dataclass and one function:

    def estimate(audio: Audio, settings: ItsSettings, preference: Preference) -> Analysis

It reads `audio.blocks` once, and gives times from the first sample that it read.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .._errors import StemError, check_choice, quote
from .._lazy import lazy_names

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

if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, {name.replace("-", "_"): "." for name in NAMES})


def select(method: str | None, settings: object) -> tuple[ModuleType, Any]:
    """The module that `method` and `settings` name, and the settings for it."""
    name = name_of(method, settings)
    module = import_module(_module_name(name))
    return module, getattr(module, _SETTINGS[name])() if settings is None else settings


def name_of(method: str | None, settings: object) -> str:
    """The method that `method` and `settings` agree on, or the default if there are neither."""
    if method is not None:
        check_choice("method", method, NAMES)
    owner = None if settings is None else _owner(settings)
    if method and owner and method != owner:
        raise StemError(f"{_SETTINGS[owner]} are for method {owner!r}, not {method!r}")
    return method or owner or DEFAULT


def _owner(settings: object) -> str:
    for name, settings_class in _SETTINGS.items():
        # A method that has not been imported has made no settings, and importing it may be slow.
        module = sys.modules.get(_module_name(name))
        if isinstance(settings, getattr(module, settings_class, ())):
            return name
    raise StemError(
        f"settings must be one of {', '.join(_SETTINGS.values())}, not {quote(settings)}"
    )


def _module_name(name: str) -> str:
    return f"{__name__}.{name.replace('-', '_')}"
