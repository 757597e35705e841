"""Plans, people, paths, maps and curves, drawn with Matplotlib. It is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

FLOOR, WALL, PERSON = "#f3f4f6", "#1c2128", "#0072b2"
MARKINGS = {"exit": "#009e73", "door": "#e69f00"}
OTHER_MARKINGS = "#8a8f98"
#: More names than these would hide the plan, and more lines each other.
MOST_NAMES, MOST_CURVES = 24, 8
UNITS = {
    "peak_density": "/m²",
    "density_met": "/m²",
    "time_lost": "s/m²",
    "peak_load": "N/m",
    **dict.fromkeys(["congested_time", "clear_time", "aset", "rset", "margin"], "s"),
}


def _axes(ax: Axes | None) -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1] if ax is None else ax


def _plain(name: str) -> str:
    """Matplotlib takes text between dollars for a formula."""
    return name.replace("$", r"\$")


def _colour_bar(ax: Axes, colours: ScalarMappable, label: str) -> None:
    ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0, 0.03, 1)), label=label)


def _storey(storeys: list[_native._Storey], level: int | None, ax: Axes | None) -> tuple[Axes, int]:
    """Draws one, and returns its level."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    plans = {own: (outlines, markings) for own, outlines, markings in storeys}
    level = min(plans, key=abs) if level is None else level
    if level not in plans:
        raise InputError(f"there is no storey {level}; use one of: {', '.join(map(str, plans))}")
    outlines, markings = plans[level]
    ax = _axes(ax)
    floor = Path.make_compound_path(*(Path(outline, closed=True) for outline in outlines))
    ax.add_patch(PathPatch(floor, facecolor=FLOOR, edgecolor="none", zorder=0))
    ax.add_patch(PathPatch(floor, fill=False, edgecolor=WALL, linewidth=0.8, zorder=3))
    for kind, name, lines in markings:
        colour = MARKINGS.get(kind, OTHER_MARKINGS)
        for line in lines:
            ax.plot(
                *np.transpose(line),
                color=colour,
                linewidth=3 if kind in MARKINGS else 1,
                solid_capstyle="butt",
                zorder=4,
            )
        if len(markings) <= MOST_NAMES:
            x, y = (np.min(lines[0], axis=0) + np.max(lines[0], axis=0)) / 2
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
            ax.annotate(_plain(name), (x, y), (4, 4), textcoords="offset points", fontsize="small", bbox=box, zorder=5)
    ax.set(aspect="equal", xlabel="x, m", ylabel="y, m")
    ax.autoscale_view()
    ax.spines[["top", "right"]].set_visible(False)
    return ax, level


def people(
    storeys: list[_native._Storey], state: _native.CrowdState, level: int | None, ax: Axes | None, *, shows_speed: bool
) -> Axes:
    from matplotlib.collections import EllipseCollection

    ax, level = _storey(storeys, level, ax)
    is_here = state.storeys() == level
    widths, places = 2 * state.radii()[is_here], state.positions()[is_here, :2]
    discs = EllipseCollection(widths, widths, 0, units="xy", offsets=places, offset_transform=ax.transData, zorder=2)
    if shows_speed:
        discs.set(array=np.linalg.norm(state.velocities()[is_here], axis=1), cmap="viridis", clim=(0, 1.6))
        _colour_bar(ax, discs, "speed, m/s")
    else:
        discs.set_facecolor(PERSON)
    ax.add_collection(discs, autolim=False)
    return ax


def paths(storeys: list[_native._Storey], rows: pd.DataFrame, level: int | None, ax: Axes | None) -> Axes:
    from matplotlib.collections import LineCollection

    ax, level = _storey(storeys, level, ax)
    rows = rows[rows["level"] == level].sort_values(["id", "frame"])
    # Whoever comes back to a storey starts a new line.
    breaks = np.flatnonzero((np.diff(rows["id"]) != 0) | (np.diff(rows["frame"]) != 1)) + 1
    lines = np.split(rows[["x", "y"]].to_numpy(), breaks)
    ax.add_collection(LineCollection(lines, color=PERSON, linewidth=0.5, alpha=0.4, zorder=2), autolim=False)
    return ax


def squares(
    storeys: list[_native._Storey], maps: pd.DataFrame, column: str, level: int | None, ax: Axes | None
) -> Axes:
    from matplotlib.collections import PolyCollection

    if maps.empty:
        raise InputError("this run kept no maps, or had nobody in it")
    if column not in UNITS or column not in maps:
        raise InputError(f"there is no map of `{column}`; use one of: {', '.join(it for it in UNITS if it in maps)}")
    ax, level = _storey(storeys, level, ax)
    maps = maps[(np.ceil(maps["level"]) == level) & maps[column].notna()]
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * _native.MAP_SQUARE / 2
    outlines = list(maps[["x", "y"]].to_numpy()[:, np.newaxis] + corners)
    # Red is the worse end.
    colours = "YlOrRd_r" if column in ("aset", "margin") else "YlOrRd"
    cells = PolyCollection(outlines, array=maps[column], cmap=colours, linewidth=0, antialiased=False, zorder=1)
    ax.add_collection(cells, autolim=False)
    # In a building, the squares of a flight lie beyond the floor that it rises from.
    if len(storeys) == 1:
        cells.set_clip_path(ax.patches[-1])
    _colour_bar(ax, cells, f"{column.replace('_', ' ')}, {UNITS[column]}")
    return ax


def curves(timeline: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    exits = [column for column in timeline.columns if column.startswith("exit:")]
    exits = sorted(exits, key=lambda column: -timeline[column].iloc[-1])[:MOST_CURVES] if len(exits) > 1 else []
    lines = ax.plot(timeline["time"], timeline["evacuated"], color=WALL, linewidth=2)
    lines += [ax.plot(timeline["time"], timeline[column])[0] for column in exits]
    if exits:
        ax.legend(lines, ["all", *(_plain(column.removeprefix("exit:")) for column in exits)], frameon=False)
    ax.set(xlabel="time, s", ylabel="people out")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
