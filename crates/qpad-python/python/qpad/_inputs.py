"""A deck from Python's values. Keys and values are checked by the native module, not here."""

import inspect
import json
import math
import os
import tomllib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _bunch, _native, _pulse
from ._arrays import Floats, column, real
from ._errors import at_key, doubt, warn
from ._waiting import wait

Deck = str | os.PathLike[str] | Mapping[str, Any]
_DEEPEST = 64


def example(name: str) -> dict[str, Any]:
    """The built-in deck of this name, as a dict to run or to change."""
    texts = dict(_native.examples())
    if name not in texts:
        raise ValueError(f"there is no example {name!r}; choose from {', '.join(texts)}")
    return tomllib.loads(texts[name])


def positional_parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those of a function, or none if it does not say."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [one for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]


class Function:
    """A density function, as the native module calls it."""

    def __init__(self, key: str, call: Any) -> None:
        names = [one.name for one in positional_parameters(call) if one.default is one.empty]
        # Such names mean other coordinates than the function would get. Wake-T's order is (z, r).
        if len(names) not in (2, 3) or names[0] in ("s", "z") or names[-1] in ("r", "y"):
            raise ValueError("takes a function such as `lambda r, s: ...` or `lambda x, y, s: ...`")
        self.key, self.call, self.is_round = key, call, len(names) == 2

    def as_array(self, returned: Any, count: int) -> Floats:
        """What the function has returned for `count` points, as one density for each."""
        try:
            values = real("what it returns", returned)
        except ValueError as error:
            raise at_key(self.key, str(error)) from None
        if values.shape not in ((), (count,)):
            raise at_key(self.key, f"returns the shape {values.shape} for {count} points")
        return np.full(count, values)


class _Objects:
    """Takes what JSON cannot hold out of a deck, and leaves each one's key in its place."""

    def __init__(self) -> None:
        self.found: list[tuple[str, str, object]] = []

    def plain(self, value: Any, key: str, depth: int = 0) -> Any:
        name = key.rpartition(".")[2]
        if depth > _DEEPEST:
            raise at_key(key[:60], "is nested too deeply")
        if name in ("function", "bunch", "pulse") and name != key:
            return self._label(value, key, name)
        if isinstance(value, Mapping):
            prefix = f"{key}." if key else ""
            return {str(k): self.plain(v, f"{prefix}{k}", depth + 1) for k, v in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return [self.plain(item, f"{key}[{index}]", depth + 1) for index, item in enumerate(value)]
        if isinstance(value, complex):
            return self.plain([value.real, value.imag], key, depth)
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, float) and not math.isfinite(value):
            raise at_key(key, f"must be finite, but is {value}")
        if value is None or isinstance(value, str | int | float):
            return value
        raise at_key(
            key, f"cannot be a {type(value).__name__}; objects go in `function`, `bunch` and `pulse`"
        )

    def _label(self, value: Any, key: str, name: str) -> str:
        parts: object
        try:
            if name == "function":
                kind, parts = name, Function(key, value)
            elif name == "bunch":
                kind, parts = name, _bunch.parts_of(value)
            else:
                kind, parts = _pulse.parts_of(value)
        except (TypeError, ValueError) as error:
            raise at_key(key, str(error)) from error
        self.found.append((key, kind, parts))
        return key


def resolve(deck: Deck, settings: Mapping[str, Any] | None, at: Sequence[float] | Floats = ()) -> _native.Run:
    """Check a deck, make its choices and issue its warnings."""
    if not isinstance(deck, str | os.PathLike | Mapping):
        raise TypeError(f"a deck is a path or a dict, not {type(deck).__name__}")
    if not isinstance(settings, Mapping | None):
        raise TypeError('`set` takes a dict, such as {"laser.a0": 3}')
    objects = _Objects()
    path, tree = (None, objects.plain(deck, "")) if isinstance(deck, Mapping) else (deck, {})
    changes = [(key, json.dumps(objects.plain(value, key))) for key, value in (settings or {}).items()]
    places = column("at", at).tolist()
    run = wait(lambda _: _native.Run(path, json.dumps(tree), changes, objects.found, places))
    for key, message in run.warnings():
        warn(doubt(None, f"a warning about {key}", message))
    return run


def count_threads(threads: int | None) -> int:
    """As many as are asked for, or else one for each core that this process may use."""
    if threads is None:
        return _native.cores()
    if not isinstance(threads, int | np.integer) or not 1 <= threads <= 4096:
        raise ValueError(f"`threads` must be a whole number from 1 to 4096, not {threads!r}")
    return int(threads)
