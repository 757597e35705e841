"""A run that a script steps, reads and changes; and a whole run in one call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _plots
from ._errors import InputError, warn
from ._progress import Progress
from ._result import Result
from ._scenario import Scenario, ScenarioLike, native_of
from ._values import Overrides, StrPath, frame, names, settings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True)
class Goal:
    """Where to send people: past the waypoints of `via` in order, and out by any of `exits`.

    With no exits, they keep those of their crowd.
    """

    exits: str | Sequence[str] = ()
    via: str | Sequence[str] = ()


def _names_of(goal: Goal | str | Sequence[str]) -> tuple[list[str], list[str]]:
    return (names(goal.exits), names(goal.via)) if isinstance(goal, Goal) else (names(goal), [])


def _read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """To write to it would move nobody."""
    array.flags.writeable = False
    return array


def _texts(letters: NDArray[np.uint32], width: int) -> NDArray[np.str_]:
    return _read_only(letters.view(np.dtype((np.str_, width))))


def _points(positions: Any) -> NDArray[np.float64]:
    shape = getattr(positions, "__geo_interface__", {})
    if shape.get("type") in ("Point", "MultiPoint"):
        positions = shape["coordinates"]
    elif isinstance(positions, list | tuple):
        positions = [getattr(point, "__geo_interface__", {}).get("coordinates", point) for point in positions]
    try:
        points = np.array(positions, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError) as cause:
        raise InputError("positions must be an array of people x 2, or a shapely Point or MultiPoint") from cause
    if points.size > 0 and points.shape[1:] != (2,):
        raise InputError(f"positions must be people x 2, not {points.shape}; give x and y, and the `level` apart")
    return points.reshape(-1, 2)


class Simulation:
    """A run of a scenario, at one moment.

    `backend`, `adapter`, `threads` and `seed` are as for the command. With `fps` it keeps trajectories, and without
    `maps` neither maps nor a replay. A long wait shows a bar: always if `progress` is True, and by default in a
    terminal or a notebook.

    The arrays have a row for everyone who is on the plan now, in order of id.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        backend: Literal["auto", "gpu", "cpu"] = "auto",
        adapter: str | None = None,
        threads: int | None = None,
        seed: int | None = None,
        fps: float | None = None,
        maps: bool = True,
        progress: bool | None = None,
    ) -> None:
        self._start(native_of(scenario, seed), _native.Options(backend, adapter, threads, maps), None, fps, progress)

    @classmethod
    def resume(
        cls,
        checkpoint: StrPath,
        overrides: Overrides | None = None,
        *,
        backend: Literal["auto", "gpu", "cpu"] = "auto",
        adapter: str | None = None,
        threads: int | None = None,
        fps: float | None = None,
        progress: bool | None = None,
    ) -> Simulation:
        """Goes on from what `save` or the command wrote. Of the scenario, only `run.max_time` can be overridden.

        On the same backend and device it ends with the same bits as an unbroken run. Trajectories start here.
        """
        simulation, scenario = cls.__new__(cls), Scenario.of_checkpoint(checkpoint, overrides)
        simulation._start(
            native_of(scenario), _native.Options(backend, adapter, threads, True), checkpoint, fps, progress
        )
        return simulation

    def _start(
        self,
        scenario: _native.Scenario,
        options: _native.Options,
        checkpoint: StrPath | None,
        fps: float | None,
        progress: bool | None,
    ) -> None:
        self._native = _native.Simulation(
            scenario if fps is None else scenario.for_frame_rate(fps), options, checkpoint
        )
        self._progress, self._warned = progress, 0
        self._known_state: _native.CrowdState | None = None
        if fps is not None:
            self._native.keep_trajectories(fps)
        self._warn(depth=3)

    def _warn(self, depth: int = 2) -> None:
        warnings = self._native.warnings()
        unheard, self._warned = warnings[self._warned :], len(warnings)
        warn(unheard, depth)

    def _changing(self) -> _native.Simulation:
        self._known_state = None
        return self._native

    def _state(self) -> _native.CrowdState:
        if self._known_state is None:
            self._known_state = self._native.crowd_state()
        return self._known_state

    def advance(self, seconds: float = 1.0) -> Literal["running", "evacuated", "timed_out", "stalled"]:
        """Goes on for so many simulated seconds, or until `run.max_time`.

        Neither a stall nor an empty plan stops the clock. After Ctrl-C the run is whole, and can go on.
        """
        with Progress(self._progress, "out") as progress:
            self._changing().advance(seconds, progress)
        return self.status

    def run(self) -> Result:
        """Goes on until everyone is out, time is up or the crowd stalls."""
        with Progress(self._progress, "out") as progress:
            self._changing().run(progress)
        return self.result()

    def result(self) -> Result:
        """The results so far. With `[assessment]`, an ended run is first repeated under the other profile."""
        with Progress(self._progress, "out under the other profile") as progress:
            return Result(self._native.results(progress))

    def save(self, checkpoint: StrPath) -> None:
        """Writes the whole state, with every change so far: for `resume`, `throng run` or `throng view`."""
        self._native.save_checkpoint(checkpoint)

    @property
    def status(self) -> Literal["running", "evacuated", "timed_out", "stalled"]:
        """Whether it goes on, or how it ended."""
        return self._native.status()

    @property
    def time(self) -> float:
        """Simulated seconds since the start. `advance` lets them pass even after everyone is out."""
        return self._native.now()

    @property
    def inside(self) -> int:
        """How many have come in and are not yet safe. Those in a lift count here, and have no row in the arrays."""
        return self._native.people_inside()

    @property
    def evacuated(self) -> int:
        """How many are out, or in a refuge."""
        return self._native.evacuated()

    @property
    def exits(self) -> dict[str, int]:
        """By name, how many have left by each exit."""
        return self._native.exit_counts()

    @property
    def counters(self) -> dict[str, int]:
        """By name, how many have passed each inner door and counter."""
        return self._native.counter_counts()

    @property
    def device_notes(self) -> list[str]:
        """Which adapters could not be opened, and why `auto` took the CPU."""
        return self._native.device_notes()

    @property
    def ids(self) -> NDArray[np.int64]:
        """From 0, crowd by crowd, and then those who were added."""
        return _read_only(self._state().ids())

    @property
    def positions(self) -> NDArray[np.float64]:
        """People x 3: x, y and elevation, in metres."""
        return _read_only(self._state().positions())

    @property
    def velocities(self) -> NDArray[np.float64]:
        """People x 2: metres a second, in plan."""
        return _read_only(self._state().velocities())

    @property
    def levels(self) -> NDArray[np.int64]:
        """Each one's storey; on a stair or ramp, the one that it leads down from."""
        return _read_only(self._state().storeys())

    @property
    def states(self) -> NDArray[np.str_]:
        """`not_started`, `on_the_way`, `staying`, `trapped`, `injured`, `caught` or `overcome`."""
        return _texts(*self._state().states())

    @property
    def crowds(self) -> NDArray[np.str_]:
        """The name of each one's crowd."""
        return _texts(*self._state().crowds())

    @property
    def agents(self) -> pd.DataFrame:
        """All of those arrays in one table, with `radius` and `panic`."""
        (x, y, z), (vx, vy), state = self.positions.T.copy(), self.velocities.T.copy(), self._state()
        who = {"id": state.ids(), "crowd": self.crowds, "state": self.states, "level": state.storeys()}
        where = {"x": x, "y": y, "z": z, "vx": vx, "vy": vy}
        return frame({**who, **where, "radius": state.radii(), "panic": state.panic()}.items())

    def open_gate(self, name: str) -> None:
        """Opens an exit, door, service point or lift, or all copies of a repeated one, as an event would now."""
        self._changing().open_gate(name)

    def close_gate(self, name: str) -> None:
        """Closes one. People take another way, or else stand still. It costs nothing to close one that is closed."""
        self._changing().close_gate(name)

    def is_gate_open(self, name: str) -> bool:
        """Whether it is open; of a repeated one, whether any copy is."""
        return self._native.is_gate_open(name)

    def add_people(self, positions: ArrayLike, crowd: str | None = None, level: float = 0) -> NDArray[np.int64]:
        """Adds a person at each x and y, all or none, and returns their ids.

        They are drawn from a crowd of the scenario, which has to be named if there are several. Whoever's place is
        taken stands at the nearest free one, up to 2 m away.
        """
        first, end = self._changing().add_people(_points(positions), crowd, level)
        self._warn()
        return np.arange(first, end, dtype=np.int64)

    def set_goal(self, people: ArrayLike | set[int], goal: Goal | str | Sequence[str]) -> int:
        """Sends people to an exit, to the best of several, or to a `Goal`. Returns for how many that is a change.

        `people` are ids, or a mask with a row for each of `positions`. They know these exits, familiar or not, and
        finish any itinerary first. A group goes as a whole. Those who are out or have fallen are passed over.
        """
        ids = np.array(sorted(people) if isinstance(people, set | frozenset) else people, ndmin=1)
        if ids.dtype == np.bool_:
            present = self.ids
            if ids.shape != present.shape:
                raise InputError(f"the mask has the shape {ids.shape}, and {len(present)} people are on the plan")
            ids = present[ids]
        if ids.size > 0 and (ids.ndim != 1 or ids.dtype.kind not in "iu" or ids.min() < 0 or ids.max() >= 2**32):
            raise InputError("people must be a list of ids, which are whole numbers from 0, or a mask")
        changed = self._native.set_goal(ids.astype(np.uint32).ravel(), _names_of(goal))
        self._warn()
        return changed

    def prepare_goals(self, goals: Iterable[Goal | str | Sequence[str]]) -> None:
        """Works out the routes to several goals at once.

        `set_goal` does that for each goal that is new, which takes about as long as starting the run.
        """
        self._changing().prepare_goals(
            [_names_of(goal) for goal in ([goals] if isinstance(goals, str | Goal) else goals)]
        )
        self._warn()

    def set_parameters(self, parameters: Overrides) -> None:
        """Changes parameters, all or none, such as `{"model.time_gap": 1.0}`. The run is then no longer validated."""
        warn(self._native.set_parameters(settings(parameters)))

    def plot(self, level: int | None = None, ax: Axes | None = None) -> Axes:
        """Draws a storey, with its people coloured by speed: by default the one nearest to level 0."""
        ax = _plots.people(self._native.storeys(), self._state(), level, ax, shows_speed=True)
        ax.set_title(f"{self.time:g} s: {self.inside:,} inside, {self.evacuated:,} out")
        return ax

    def __repr__(self) -> str:
        return f"<Simulation at {self.time:g} s, {self.status}: {self.inside:,} inside, {self.evacuated:,} out>"


def run(
    scenario: ScenarioLike,
    *,
    backend: Literal["auto", "gpu", "cpu"] = "auto",
    adapter: str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    fps: float | None = None,
    maps: bool = True,
    progress: bool | None = None,
) -> Result:
    """Runs a scenario to its end, to the same `state_hash` as `throng run`. The arguments are those of `Simulation`."""
    simulation = Simulation.__new__(Simulation)
    simulation._start(native_of(scenario, seed), _native.Options(backend, adapter, threads, maps), None, fps, progress)
    return simulation.run()
