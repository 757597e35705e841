"""Python's values on their way to the extension module, and back."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

StrPath: TypeAlias = str | os.PathLike[str]
Overrides: TypeAlias = Mapping[str, Any]

DEEPEST = 40


def _plain(value: Any, place: str, depth: int) -> Any:
    if depth > DEEPEST:
        raise InputError(f"`{place[:80]}` nests too deeply, or holds itself")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"`{place}` is {value}; give a finite number")
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__geo_interface__"):
        return _plain(value.__geo_interface__, place, depth + 1)
    if isinstance(value, Mapping):
        return {str(key): _plain(inner, f"{place}.{key}".lstrip("."), depth + 1) for key, inner in value.items()}
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), place, depth + 1)
    if isinstance(value, list | tuple | range):
        return [_plain(inner, place, depth + 1) for inner in value]
    raise InputError(f"`{place}` is a {type(value).__name__}; give numbers, text, lists, dicts, arrays or shapes")


def to_json(value: Any, place: str = "") -> str:
    """Arrays become lists, and shapely's shapes GeoJSON. `place` is the dotted key, for a message."""
    return json.dumps(_plain(value, place, 0))


def settings(overrides: Overrides | None) -> list[tuple[str, str]]:
    if not isinstance(overrides, Mapping | None):
        raise InputError('overrides must be a dict, such as {"crowd.visitors.count": 40}')
    return [(key, to_json(value, key)) for key, value in (overrides or {}).items()]


def names(one_or_more: str | Iterable[str]) -> list[str]:
    return [one_or_more] if isinstance(one_or_more, str) else list(one_or_more)


def frame(columns: Iterable[tuple[str, Any]]) -> pd.DataFrame:
    # It takes longer to import than a small run takes, and the command never needs it.
    import pandas as pd

    return pd.DataFrame(dict(columns), copy=False)
