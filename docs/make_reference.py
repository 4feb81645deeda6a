"""Build the API reference from the docstrings. It fails if anything public has none.

python docs/make_reference.py FOLDER
"""

import inspect
import pkgutil
import sys
import warnings
from importlib import import_module
from pathlib import Path

import pdoc.doc
import pdoc.render

import stem_native


def public_modules() -> list[str]:
    """Those with an `__all__`, and no underscore before any part of their name."""
    found = (module.name for module in pkgutil.walk_packages(stem_native.__path__, "stem_native."))
    names = ["stem_native", *(name for name in found if "._" not in name)]
    return [name for name in names if hasattr(import_module(name), "__all__")]


def load_members(name: str) -> dict[str, object]:
    """Those that load on first use are put in the module too, since pdoc looks only there."""
    module = import_module(name)
    members = {member: getattr(module, member) for member in module.__all__}
    vars(module).update(members)
    return members


def undocumented(name: str) -> list[str]:
    # A dataclass or a named tuple with no docstring is given its signature as one.
    return [
        f"{name}.{member}"
        for member, value in load_members(name).items()
        if callable(value) and (inspect.getdoc(value) or f"{member}(").startswith(f"{member}(")
    ]


def main(folder: Path) -> None:
    names = public_modules()
    if missing := [member for name in names for member in undocumented(name)]:
        sys.exit(f"these have no docstring: {', '.join(missing)}")
    # A type that is imported only for checkers is shown as it is written.
    warnings.filterwarnings("ignore", "Error parsing type annotation")
    pdoc.render.configure(docformat="google", footer_text=f"stem-native {stem_native.__version__}")
    modules = {name: pdoc.doc.Module.from_name(name) for name in names}
    pages = {
        f"{name.replace('.', '/')}.html": pdoc.render.html_module(module, modules)
        for name, module in modules.items()
    }
    pages["index.html"] = pdoc.render.html_index(modules)
    pages["search.js"] = pdoc.render.search_index(modules)
    for name, page in pages.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(page, encoding="utf-8")
    print(folder / "index.html")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
