"""Scenarios: from a file, from text, or from a dict that may hold shapely's shapes."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _plots
from ._errors import InputError, warn
from ._values import Overrides, StrPath, settings, to_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Scenario:
    """A checked plan, its crowds and the settings of a run. It never changes.

    Overrides have the dotted keys of `--set`, such as `{"crowd.visitors.count": 40, "model.profile": "design"}`.
    """

    def __init__(self, native: _native.Scenario) -> None:
        """Use `load`, `parse` or `from_dict`."""
        if not isinstance(native, _native.Scenario):
            raise TypeError("make a scenario with Scenario.load, Scenario.parse or Scenario.from_dict")
        self._native = native

    @staticmethod
    def load(path_or_name: StrPath, overrides: Overrides | None = None) -> Scenario:
        """Reads a scenario file or, if there is no such file, the bundled scenario of that name."""
        return Scenario(_native.Scenario.load(path_or_name, settings(overrides)))

    @staticmethod
    def parse(toml: str, overrides: Overrides | None = None) -> Scenario:
        """Reads the text of a scenario file."""
        return Scenario(_native.Scenario.parse(toml, settings(overrides)))

    @staticmethod
    def from_dict(data: Mapping[str, Any], overrides: Overrides | None = None) -> Scenario:
        """Reads a dict with the keys of a file. A key that is None is left out.

        A shapely shape may be an item's `shape`, or the whole item:
        `{"floor": polygon, "exit": [{"name": "east", "shape": line}]}`.
        """
        return Scenario(_native.Scenario.from_json(to_json(data), settings(overrides)))

    @staticmethod
    def of_checkpoint(path: StrPath, overrides: Overrides | None = None) -> Scenario:
        """The scenario that a checkpoint is of."""
        return Scenario(_native.Scenario.of_checkpoint(path, settings(overrides)))

    @staticmethod
    def bundled_names() -> list[str]:
        """The scenarios that come with Throng."""
        return _native.Scenario.bundled_names()

    @property
    def name(self) -> str:
        """Its `name`, or else its file's."""
        return self._native.name()

    def with_overrides(self, overrides: Overrides) -> Scenario:
        """A copy with some keys changed."""
        return Scenario(self._native.with_overrides(settings(overrides)))

    def to_toml(self) -> str:
        """A file's text that repeats the run: overrides applied, and other files inlined."""
        return self._native.to_toml()

    def to_dict(self) -> dict[str, Any]:
        """The same as a dict."""
        return tomllib.loads(self.to_toml())

    def plot(self, level: int | None = None, ax: Axes | None = None) -> Axes:
        """Draws a storey with everyone at the start: by default the one nearest to level 0."""
        start = _native.Simulation(self._native, _native.Options("cpu", None, None, False), None)
        warn(start.warnings())
        return _plots.people(start.storeys(), start.crowd_state(), level, ax, shows_speed=False)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"

    def __reduce__(self) -> tuple[Callable[[str], Scenario], tuple[str]]:
        return Scenario.parse, (self.to_toml(),)


#: A scenario, or what `Scenario.load` or `Scenario.from_dict` takes.
ScenarioLike: TypeAlias = Scenario | StrPath | Mapping[str, Any]


def native_of(scenario: ScenarioLike, seed: int | None = None) -> _native.Scenario:
    if isinstance(scenario, str | os.PathLike):
        scenario = Scenario.load(scenario)
    elif isinstance(scenario, Mapping):
        scenario = Scenario.from_dict(scenario)
    elif not isinstance(scenario, Scenario):
        raise InputError(f"a {type(scenario).__name__} is no scenario; give a Scenario, a path, a name or a dict")
    return (scenario if seed is None else scenario.with_overrides({"run.seed": seed}))._native
