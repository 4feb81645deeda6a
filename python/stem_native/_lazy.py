"""Names that a package imports on first use."""

from collections.abc import Callable
from importlib import import_module


def lazy_names(package: str, homes: dict[str, str]) -> Callable[[str], object]:
    """A `__getattr__` for `package`. `homes` gives the relative module that defines each name.

    A name whose home is "." is a submodule.
    """

    def __getattr__(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if homes[name] == ".":
            return import_module(f"{package}.{name}")
        return getattr(import_module(homes[name], package), name)

    return __getattr__
