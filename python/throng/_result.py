"""The results of a run."""

from __future__ import annotations

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native, _plots
from ._errors import InputError, warn
from ._page import Page
from ._values import StrPath, frame

if TYPE_CHECKING:
    import pandas as pd
    import pedpy as _pedpy  # type: ignore[import-untyped, import-not-found, unused-ignore]
    from matplotlib.axes import Axes


class Result:
    """What `throng run --out` writes, as data frames with the columns of its files. Printed, it is the summary."""

    def __init__(self, native: _native.Results) -> None:
        """Use `run`, `Simulation.run` or `Simulation.result`."""
        self._native = native

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As `summary.json`."""
        summary: dict[str, Any] = json.loads(self._native.summary())
        return summary

    @property
    def evacuation_time(self) -> float | None:
        """Seconds until the last person was safe; None unless everyone is."""
        time: float | None = self.summary["evacuation_time"]
        return time

    @cached_property
    def agents(self) -> pd.DataFrame:
        """A row for each person."""
        return frame(self._native.agents())

    @cached_property
    def timeline(self) -> pd.DataFrame:
        """How many are inside, out and past each gate, second by second."""
        return frame(self._native.timeline())

    @cached_property
    def areas(self) -> pd.DataFrame:
        """Density and speed in each measurement area, over time."""
        return frame(self._native.areas())

    @cached_property
    def maps(self) -> pd.DataFrame:
        """A row for each square of the maps."""
        return frame(self._native.maps())

    @cached_property
    def bottlenecks(self) -> pd.DataFrame:
        """Where the most time was lost."""
        return frame(self._native.bottlenecks())

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """`id`, `frame`, `x`, `y`, `z` and `level`, of a run with `fps`."""
        columns = self._native.trajectories()
        if columns is None:
            raise InputError("this run kept no trajectories; run it with `fps=10`")
        return frame(columns)

    def to_pedpy(self, level: int | None = None) -> tuple[_pedpy.TrajectoryData, _pedpy.WalkableArea]:
        """The trajectories and the floor for PedPy, which takes one storey. A building needs its `level`."""
        rows, areas, rate = self.trajectories, self._native.walkable_areas(), self._native.frame_rate()
        if level is None and len(areas) == 1:
            (level,) = areas
        if level is None or rate is None or level not in areas:
            raise InputError(f"PedPy takes one storey; give one of these as `level`: {', '.join(map(str, areas))}")
        rows = rows.loc[rows["level"] == level, ["id", "frame", "x", "y"]].reset_index(drop=True)
        if rows.empty:
            raise InputError(f"nobody was on level {level}, and PedPy takes no empty trajectories")
        try:
            import pedpy
        except ImportError as cause:
            raise ImportError("this needs PedPy: `pip install pedpy`") from cause
        return pedpy.TrajectoryData(data=rows, frame_rate=rate), pedpy.WalkableArea(areas[level])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws how many were out over time: in all, and by each of the busiest exits."""
        return _plots.curves(self.timeline, ax)

    def plot_map(self, column: str = "peak_density", level: int | None = None, ax: Axes | None = None) -> Axes:
        """Draws a column of `maps` on a storey: by default the one nearest to level 0."""
        return _plots.squares(self._native.storeys(), self.maps, column, level, ax)

    def plot_trajectories(self, level: int | None = None, ax: Axes | None = None) -> Axes:
        """Draws everyone's path on a storey."""
        return _plots.paths(self._native.storeys(), self.trajectories, level, ax)

    def replay(self) -> Page:
        """The run as an animation with a slider."""
        page = self._native.replay()
        if page is None:
            raise InputError("this run has no replay: it kept no maps, or has not begun")
        return Page(page)

    def report(self) -> Page:
        """As `report.html`."""
        return Page(self._native.report())

    def write(self, folder: StrPath, *, overwrite: bool = False) -> None:
        """Writes the files of `throng run --out`. Earlier results there are kept, unless `overwrite` is given."""
        if kept := self._native.write(folder, overwrite):
            warn([f"the earlier results are now in {kept}; `overwrite=True` would replace them"])

    def __repr__(self) -> str:
        return self._native.text().rstrip()
