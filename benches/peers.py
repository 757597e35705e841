"""Time JuPedSim, RVO2 and Throng on the same crowd: that of the bundled `plaza`.

The three take turns, round after round, so that a machine whose speed drifts treats them alike.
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
from pathlib import Path

import jupedsim
import pyrvo

DT = 0.05
RADIUS = 0.17
# Metres: as far as Throng's people see. RVO2 gets slower with more.
SIGHT = 1.5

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
    return people * steps / (time.perf_counter() - started)


def throng_rates(throng: str, people: int) -> dict[str, float]:
    command = [throng, "bench", "--people", str(people), "--samples", "3", "--json"]
    report = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return {f"Throng, {row['device']['name']}": row["agent_steps_a_second"] for row in report["measurements"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("throng", help="the binary")
    parser.add_argument("--people", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    crowd = plaza(arguments.throng, arguments.people)
    peers = {"RVO2": rvo2(crowd), "JuPedSim": jupedsim_default(crowd)}
    steps = max(5, 500_000 // arguments.people)
    for step in peers.values():
        rate_of(step, arguments.people, steps)
    rounds = [
        {name: rate_of(step, arguments.people, steps) for name, step in peers.items()}
        | throng_rates(arguments.throng, arguments.people)
        for _ in range(arguments.rounds)
    ]
    print(f"{arguments.people:,} people; medians of {arguments.rounds} rounds\n")
    print("M agent-steps/s  x RVO2  range")
    for name in rounds[0]:
        rate = statistics.median(rates[name] for rates in rounds)
        ratios = [rates[name] / rates["RVO2"] for rates in rounds]
        extent = f"{min(ratios):.1f}-{max(ratios):.1f}"
        print(f"{rate / 1e6:15.2f}  {statistics.median(ratios):6.1f}  {extent:<11}  {name}")


if __name__ == "__main__":
    main()
