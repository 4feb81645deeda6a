"""Fitting the numbers of `methods/tracker/_tuning.py` to any score, one number at a time."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from .. import _core
from ..methods.tracker import _tuning
from ..methods.tracker._weights import Model


def compiled(model: Model, **changes: float) -> _core.Model:
    return _core.Model(_changed(model, **changes).to_bytes())


def searched(
    model: Model,
    names: Iterable[str],
    score: Callable[[_core.Model], float],
    factor: float,
    least_gain: float,
) -> Model:
    """Multiplies or divides each number by `factor`, for as long as the score gains enough."""
    highest = score(compiled(model))
    for name in names:
        (_, least, most), start = getattr(_tuning, name.upper()), model[name]
        for step in (factor, 1 / factor):
            while least <= (value := float(f"{model[name] * step:.2g}")) <= most:
                if (found := score(compiled(model, **{name: value}))) < highest + least_gain:
                    break
                model, highest = _changed(model, **{name: value}), found
            if model[name] != start:
                break
    return model


def _changed(model: Model, **changes: float) -> Model:
    return replace(model, numbers=model.numbers | {name: (x,) for name, x in changes.items()})
