"""What it costs to steer 100,000 people from Python once a simulated second, against a plain run.

The runs take turns in one process, ten simulated seconds at a time, so that they meet the same machine.
"""

import argparse
import time
import warnings
from collections.abc import Callable

import numpy as np
import throng

Script = Callable[[throng.Simulation, int], object]

GATE = "street-1"
GOALS = ["street-1", "street-5", "street"]
TURN = 10


def read(simulation: throng.Simulation, second: int) -> object:
    """Counts those who are on their way in a corner."""
    x, y, _ = simulation.positions.T
    return ((x < -50) & (y < -50) & (simulation.states == "on_the_way")).sum()


def tune(simulation: throng.Simulation, second: int) -> None:
    simulation.set_parameters({"model.time_gap": 0.617 + 0.001 * (second % 2)})


def add(simulation: throng.Simulation, second: int) -> None:
    simulation.add_people(np.stack([np.arange(10.0) * 3, np.full(10, second % 50 * 2.0)], axis=1))


def send(simulation: throng.Simulation, second: int) -> None:
    """Most of them then walk against the crowd."""
    simulation.set_goal(simulation.ids[second % 100 :: 5000], GOALS[second % 2])


def confirm(simulation: throng.Simulation, second: int) -> None:
    """A goal that turns nobody round, so that the crowd stays the plain one."""
    simulation.set_goal(simulation.ids[second % 100 :: 5000], "street")


def is_closed(second: int) -> bool:
    return second // TURN % 2 == 1


def switch(simulation: throng.Simulation, second: int) -> None:
    (simulation.close_gate if is_closed(second) else simulation.open_gate)(GATE)


def control(simulation: throng.Simulation, second: int) -> None:
    for script in (read, switch):
        script(simulation, second)


def everything(simulation: throng.Simulation, second: int) -> None:
    for script in (read, tune, add, send, switch):
        script(simulation, second)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100_000)
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--backend", choices=["cpu", "gpu"], default="cpu")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", throng.ThrongWarning)

    plaza = throng.Scenario.load("plaza", {"crowd.people.count": arguments.people})
    events = [{"time": at, "close" if is_closed(at) else "open": GATE} for at in range(TURN, arguments.seconds, TURN)]
    timed = plaza.with_overrides({"event": events})
    # Each with its scenario, its script, and the run to compare it with.
    runs: dict[str, tuple[throng.Scenario, Script | None, str]] = {
        "plain": (plaza, None, "plain"),
        "plain again": (plaza, None, "plain"),
        "read": (plaza, read, "plain"),
        "set a parameter": (plaza, tune, "plain"),
        "add 10 people": (plaza, add, "plain"),
        "plain, with events": (timed, None, "plain"),
        "read, set a gate": (plaza, control, "plain, with events"),
        "plain, with goals": (plaza, None, "plain"),
        "send 20 on": (plaza, confirm, "plain, with goals"),
        "send 20 back": (plaza, send, "plain, with goals"),
        "plain, with both": (timed, None, "plain"),
        "all of those": (plaza, everything, "plain, with both"),
    }
    simulations = {name: throng.Simulation(run[0], backend=arguments.backend) for name, run in runs.items()}
    for name in ("plain, with goals", "send 20 on", "send 20 back", "plain, with both", "all of those"):
        started = time.perf_counter()
        simulations[name].prepare_goals(GOALS)
        preparing = time.perf_counter() - started
    spent = dict.fromkeys(runs, 0.0)
    in_script = dict.fromkeys(runs, 0.0)
    for first in range(0, arguments.seconds, TURN):
        for name, (_, script, _) in runs.items():
            simulation, started = simulations[name], time.perf_counter()
            if script is None:
                simulation.advance(TURN)
            else:
                for second in range(first, first + TURN):
                    called = time.perf_counter()
                    script(simulation, second)
                    in_script[name] += time.perf_counter() - called
                    simulation.advance(1)
            spent[name] += time.perf_counter() - started
    print(f"{'Each second':20} {'ms a second':>12} {'in the script':>14} {'ratio':>6}  against")
    for name, (_, _, plain) in runs.items():
        whole, own = (1e3 * seconds[name] / arguments.seconds for seconds in (spent, in_script))
        print(f"{name:20} {whole:12.1f} {own:14.1f} {spent[name] / spent[plain]:6.2f}  {plain}")
    print(f"Preparing {len(GOALS)} goals took {preparing:.2f} s.")


if __name__ == "__main__":
    main()
