"""Whatever is public is promised for ever. public_surface.txt lists it.

A line there may gain an optional argument, and lines may be added; nothing may be taken away. After
a deliberate addition, run  python tests/test_public_surface.py  and read the diff.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import pytest

import stem_native
from media import save_drums
from stem_native import _cli
from stem_native.methods.stem import _octave_decoder

PROMISED = Path(__file__).with_name("public_surface.txt")
HOST = """
import vampyhost
for key in sorted(vampyhost.list_plugins()):
    plugin = vampyhost.load_plugin(key, 44100, vampyhost.ADAPT_NONE)
    print(f"vamp:{key} outputs:", *(output["identifier"] for output in plugin.get_outputs()))
    for p in plugin.parameters:
        print(f"vamp:{key} {p['identifier']}={p['defaultValue']:g}", *p.get("valueNames", ()))
"""


def public_modules():
    """Those with an `__all__`, and no underscore before any part of their name."""
    package = Path(stem_native.__file__).parent
    paths = (path.relative_to(package.parent).with_suffix("") for path in package.rglob("*.py"))
    for parts in sorted(tuple(p for p in path.parts if p != "__init__") for path in paths):
        if not any(part.startswith("_") for part in parts):
            module = import_module(".".join(parts))
            if hasattr(module, "__all__"):
                yield module


def signature(function):
    """Without the annotations, which Python versions print differently."""
    found = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in found]))


def describe_class(name, cls):
    if issubclass(cls, Exception):
        yield f"{name}: a kind of {cls.__base__.__name__}"
        return
    yield name + signature(cls)
    fields = getattr(cls, "_fields", ())
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
    for member in sorted(set(dir(cls)) - set(dir(tuple)) - set(fields)):
        if not member.startswith("_"):
            value = getattr(cls, member)
            yield f"{name}.{member}{signature(value) if callable(value) else ''}"


def python_names():
    first_names = {}
    for module in public_modules():
        for short in sorted(module.__all__):
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if first_names.setdefault(id(value), name) != name:
                yield f"{name} is {first_names[id(value)]}"
            elif inspect.isclass(value):
                yield from describe_class(name, value)
            elif inspect.ismodule(value):
                yield name
            else:
                yield name + (signature(value) if callable(value) else f" = {value!r}")


def flags_of(command, parser):
    for action in parser._actions:
        facts = {name: getattr(action, name) for name in ("nargs", "default")}
        facts["choices"] = action.choices and "|".join(action.choices)
        facts["required"] = bool(action.option_strings and action.required) or None
        told = (f"{name}={value}" for name, value in facts.items() if value is not None)
        yield " ".join([command, *(action.option_strings or [action.dest.upper()]), *told])
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from flags_of(f"{command} {name}", inner)


def flags():
    for name in _cli.COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"stem_native._cli.{name.replace('-', '_')}").add_arguments(parser)
        yield from sorted(flags_of(f"stem-tempo {name}", parser))


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        _cli.main(list(map(str, arguments)))
    return out.getvalue().splitlines()


def keys(name, value):
    """The keys of a JSON value, at every depth."""
    if isinstance(value, list) and value:
        yield from keys(f"{name}[]", value[0])
    elif isinstance(value, dict):
        yield f"{name}: {' '.join(value)}"
        for key, inner in value.items():
            yield from keys(f"{name}.{key}", inner)


def outputs(folder):
    song, results, decoder = folder / "a.wav", folder / "results.jsonl", folder / "decoder.json"
    save_drums(song, 120, seconds=8)
    (folder / "labels.csv").write_text("file,bpm\na.wav,120\nabsent.wav,90\n")
    (folder / "a.beats").write_text("".join(f"{0.25 + i / 2} {i % 4 + 1}\n" for i in range(15)))

    yield from keys("json analyze", json.loads(printed(song, "-f", "json")[0]))
    yield from keys("json error", json.loads(printed(folder / "absent.wav", "-f", "json")[0]))
    yield f"csv analyze: {printed(song, '-f', 'csv')[0]}"
    yield from keys("json live", json.loads(printed("live", song, "-f", "json")[0]))
    yield from keys("json rhythm", json.loads(printed("rhythm", song, "-f", "json")[0]))
    copy = shutil.copy(song, folder / "copy")
    yield from keys("json similar", json.loads(printed("similar", copy, song, "-f", "json")[0]))
    printed(song, "--output", results)
    yield from keys("file results", json.loads(results.read_text()))
    scores = printed("evaluate", folder, results, "-m", "stem", "-j", 1, "-f", "json")[0]
    yield from keys("json evaluate", json.loads(scores.replace(json.dumps(str(results)), '"FILE"')))
    _octave_decoder.write_decoder(_octave_decoder.marsyas_decoder(), decoder)
    yield from keys("file decoder", json.loads(decoder.read_text()))


def plugins():
    """Asked of the library in a new process, since a host reads VAMP_PATH only once."""
    environment = os.environ | {"VAMP_PATH": printed("plugin", "path")[0]}
    return subprocess.check_output([sys.executable, "-c", HOST], env=environment, text=True)


def surface(folder):
    return [*python_names(), *flags(), *outputs(folder)]


def promised(*, of_plugins):
    lines = PROMISED.read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line.startswith("vamp:") == of_plugins]


def test_names_flags_and_keys_are_those_promised(tmp_path):
    assert surface(tmp_path) == promised(of_plugins=False)


def test_plugin_identifiers_are_those_promised():
    pytest.importorskip("vampyhost")
    assert plugins().splitlines() == promised(of_plugins=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PROMISED.write_text("\n".join([*surface(Path(scratch)), plugins()]), encoding="utf-8")
