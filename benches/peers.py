"""Time Throng's bundled scenarios and JuPedSim against RVO2, in person-seconds simulated a second.

The peers step the crowd of the bundled `plaza`. RVO2 is timed before and after each other run, as a
machine's speed drifts. Throng's time is that of `throng run` from its first step to its last.
Only the peers' own step functions are timed. Both use one thread, as their wheels are built.
"""

import argparse
import csv
import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jupedsim
import pyrvo

DT = 0.05
RADIUS = 0.17
# Metres: as far as Throng's people see. RVO2 gets slower with more.
SIGHT = 1.5

# By name: the scenario, the backend, and the seconds to simulate if not all.
RUNS = {
    "plaza-cpu": ("plaza", "cpu", 20),
    "stadium-start-cpu": ("stadium", "cpu", 120),
    "stadium-cpu": ("stadium", "cpu", None),
    "city-cpu": ("city", "cpu", None),
    "plaza-gpu": ("plaza", "gpu", 12),
    "stadium-start-gpu": ("stadium", "gpu", 20),
    "stadium-gpu": ("stadium", "gpu", None),
}
# The others take minutes.
USUAL = ["jupedsim", "plaza-cpu", "stadium-start-cpu", "stadium-cpu", "plaza-gpu", "stadium-start-gpu"]

Point = tuple[float, float]


@dataclass
class Plaza:
    half_side: float
    positions: list[Point]
    speeds: list[float]

    def corners(self) -> list[Point]:
        return [(x * self.half_side, y * self.half_side) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]

    def exits(self) -> list[Point]:
        """The middles of the two streets on each side."""
        middles = [(along * self.half_side, side * self.half_side) for along in (-0.5, 0.5) for side in (-1, 1)]
        return middles + [(y, x) for x, y in middles]

    def nearest_exit(self, position: Point) -> Point:
        return min(self.exits(), key=lambda middle: math.dist(middle, position))


def plaza(throng: str, people: int) -> Plaza:
    with tempfile.TemporaryDirectory() as folder:
        command = [throng, "run", "plaza", "--backend", "cpu", "--max-time", "0", "--out", folder]
        subprocess.run([*command, "--set", f"crowd.people.count={people}"], check=True, capture_output=True)
        with (Path(folder) / "agents.csv").open() as file:
            rows = list(csv.DictReader(file))
    # Neighbours lie side by side in memory, which suits the peers.
    rows.sort(key=lambda row: (float(row["start_y"]) // SIGHT, float(row["start_x"])))
    positions = [(float(row["start_x"]), float(row["start_y"])) for row in rows]
    return Plaza(math.sqrt(people / 2) / 2, positions, [float(row["free_speed"]) for row in rows])


def rvo2(crowd: Plaza) -> Callable[[], None]:
    simulator = pyrvo.RVOSimulator(DT, SIGHT, 10, 1.5, 1.5, RADIUS, 2.2)
    simulator.add_obstacle(crowd.corners()[::-1])
    simulator.process_obstacles()
    for position, speed in zip(crowd.positions, crowd.speeds, strict=True):
        goal = crowd.nearest_exit(position)
        scale = speed / math.dist(goal, position)
        velocity = ((goal[0] - position[0]) * scale, (goal[1] - position[1]) * scale)
        simulator.set_agent_pref_velocity(simulator.add_agent(position), velocity)
    step: Callable[[], None] = simulator.do_step
    return step


def jupedsim_default(crowd: Plaza) -> Callable[[], None]:
    # Positions are rounded to the millimetre, so bodies that touch need a little slack.
    radius = RADIUS - 0.002
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=crowd.corners(), dt=DT)
    journeys = {}
    for x, y in crowd.exits():
        inside = 1 - 0.5 / crowd.half_side
        square = [(x * inside + dx, y * inside + dy) for dx, dy in [(-0.2, -0.2), (0.2, -0.2), (0.2, 0.2), (-0.2, 0.2)]]
        stage = simulation.add_exit_stage(square)
        journeys[x, y] = (simulation.add_journey(jupedsim.JourneyDescription([stage])), stage)
    for position, speed in zip(crowd.positions, crowd.speeds, strict=True):
        journey, stage = journeys[crowd.nearest_exit(position)]
        simulation.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(
                position=position, desired_speed=speed, radius=radius, journey_id=journey, stage_id=stage
            )
        )
    step: Callable[[], None] = simulation.iterate
    return step


def rate_of(step: Callable[[], None], people: int, steps: int) -> float:
    started = time.perf_counter()
    for _ in range(steps):
        step()
    return people * steps * DT / (time.perf_counter() - started)


def throng_rate(throng: str, name: str, people: int) -> float:
    scenario, backend, seconds = RUNS[name]
    command = [throng, "run", scenario, "--backend", backend, "--json"]
    command += ["--set", f"crowd.people.count={people}"] if scenario == "plaza" else []
    command += ["--max-time", str(seconds)] if seconds else []
    summary = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    dt = summary["simulated_time"] / summary["steps"]
    return float(summary["agent_steps"] * dt / summary["step_seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("throng", help="the binary")
    parser.add_argument("--runs", nargs="+", choices=["jupedsim", *RUNS], default=USUAL)
    parser.add_argument("--people", type=int, default=100_000, help="on the plaza")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    crowd, people = plaza(arguments.throng, arguments.people), arguments.people
    steps = max(5, 500_000 // people)

    def warmed_up(step: Callable[[], None]) -> Callable[[], float]:
        rate_of(step, people, steps)
        return partial(rate_of, step, people, steps)

    reference = warmed_up(rvo2(crowd))
    print(f"Medians of {arguments.rounds} rounds, in thousand person-seconds a second\n")
    print("   rate   RVO2  x RVO2  range")
    for name in arguments.runs:
        run: Callable[[], float] = partial(throng_rate, arguments.throng, name, people)
        if name == "jupedsim":
            run = warmed_up(jupedsim_default(crowd))
        references, rates = [reference()], []
        for _ in range(arguments.rounds):
            rates.append(run())
            references.append(reference())
        ratios = [rate / statistics.mean(references[number : number + 2]) for number, rate in enumerate(rates)]
        rate, base, ratio = map(statistics.median, (rates, references, ratios))
        extent = f"{min(ratios):.1f}-{max(ratios):.1f}"
        print(f"{rate / 1e3:7.1f}  {base / 1e3:5.1f}  {ratio:6.1f}  {extent:<11}  {name}", flush=True)


if __name__ == "__main__":
    main()
