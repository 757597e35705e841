"""Fit the `measured` profile to the experiments of `throng validate`.

Each round runs a cloud of parameter sets around the current one, each on a seed of its own. It
regresses every figure on the logarithms of the parameters, and steps to the best point of that
linear model within the cloud. This needs some hundreds of runs where a search that sees only
the total error needs thousands. Single seeds are noisy, so the result must then beat the start
on ten fresh ones. The seeds start at 1000, so validation's own stay unseen.

Usage: python3 scripts/calibrate.py target/release/throng   (needs numpy and scipy)
"""

import argparse
import json
import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Vector = NDArray[np.float64]

# Key: starting value, lowest, highest. The starting values are the profile's own.
PARAMETERS: dict[str, tuple[float, float, float]] = {
    "separation": (1.1, 0.3, 5.0),
    "separation_range": (0.655, 0.06, 0.8),
    "rear_weight": (0.64, 0.1, 1.0),
    "sidestep": (0.8, 0.3, 8.0),
    "sidestep_range": (0.7, 0.15, 2.0),
    "passing_room": (0.3, 0.05, 2.0),
    "keep_right": (0.05, 0.01, 0.6),
    "anticipation": (0.254, 0.1, 1.5),
    "overtaking": (0.3, 0.05, 4.0),
    "wall_avoidance": (1.25, 0.2, 3.0),
    "wall_range": (0.13, 0.01, 0.16),
    "sway": (0.09, 0.05, 0.8),
    "turn_time": (0.26, 0.08, 0.5),
    "reaction_time": (0.0904, 0.08, 0.5),
    "time_gap": (0.63, 0.25, 1.0),
    "standing_gap": (0.072, 0.01, 0.25),
    "lead_trust": (0.2, 0.02, 1.0),
    "oncoming_trust": (0.809, 0.05, 0.88),
    "lane_width": (0.923, 0.6, 1.5),
    "shoulder_room": (0.45, 0.02, 1.5),
    "crowding": (0.54, 0.05, 3.0),
    "crowding_onset": (1.94, 0.4, 3.0),
    "wall_crowding": (0.772, 0.02, 2.0),
    "squeeze": (0.035, 0.01, 0.15),
    "creep_speed": (0.15, 0.1, 0.45),
}
START, LOWEST, HIGHEST = np.log(np.array(list(PARAMETERS.values()))).T
CASES = ["doors", "edge-doors", "queue", "one-way", "two-way", "street", "rimea-12d", "rimea-16", "imo-8"]


@dataclass(frozen=True)
class Goal:
    """A figure is free between `low` and `high`; `scale` beyond them costs one."""

    low: float
    high: float
    scale: float


def goals_of(case: str, check: dict[str, Any]) -> list[Goal | None]:
    """What each value of a check should be; `None` for one that is not fitted."""
    what, window = check["what"], check["window"]
    if case == "rimea-16" and what.startswith("speed"):
        # Inside the measured band, with a margin.
        return [Goal(low, high, 0.08) for low, high in [(0.7, 1.25), (0.4, 0.78), (0.15, 0.44), (0.05, 0.24)]]
    if case == "imo-8":
        # No gridlock; FDS+Evac takes 107 and 136 s.
        return [None, None, Goal(0, 130, 100), Goal(0, 190, 100)]
    if window is None or None in window or window[0] == window[1]:
        return [None] * len(check["values"])
    middle, half = (window[0] + window[1]) / 2, (window[1] - window[0]) / 2
    if case in ("doors", "one-way", "two-way"):
        # Doors have a target for their mean error too, so all of it counts.
        free = 0.0 if case == "doors" else 0.4 * half
        return [Goal(middle - free, middle + free, half * (0.6 if case == "doors" else 0.45))]
    # Gates, not measurements: anywhere well inside will do.
    return [Goal(middle - 0.8 * half, middle + 0.8 * half, half * 0.5)]


def evaluate(binary: str, point: Vector, seed: int, seeds: int = 1) -> list[tuple[str, float, Goal]]:
    """Each fitted figure's name, value and goal, averaged over `seeds` seeds from `seed`."""
    command = [binary, "validate", *CASES, "--json", "--backend=cpu", "--threads=1"]
    command += [f"--seeds={seeds}", f"--seed={seed}"]
    command += [f"--set=model.{key}={math.exp(value):.5f}" for key, value in zip(PARAMETERS, point)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if not run.stdout:
        raise SystemExit(run.stderr)
    figures = []
    for case in json.loads(run.stdout)["cases"]:
        for check in case["checks"]:
            for value, goal in zip(check["values"], goals_of(case["name"], check)):
                if goal is not None:
                    # A run that never finished has no flow, or else a very long time.
                    unfinished = 400.0 if case["name"] == "imo-8" else 0.0
                    name = f"{case['name']}: {check['what']}"
                    figures.append((name, unfinished if value is None else value, goal))
    return figures


def errors(values: Vector, goals: list[Goal]) -> Vector:
    return np.array([(value - min(max(value, g.low), g.high)) / g.scale for value, g in zip(values, goals)])


def improve(centre: Vector, spread: float, points: Vector, values: Vector, goals: list[Goal]) -> Vector:
    """The best point near `centre`, by a linear model of the runs so far."""
    offsets = (points - centre) / spread
    weights = 1 / (1 + (np.mean(offsets**2, axis=1) / 1.5) ** 2)
    design = np.column_stack([np.ones(len(points)), offsets])
    ridge = np.diag([0.0] + [2.0] * len(centre))
    model = np.linalg.solve((design.T * weights) @ design + ridge, (design.T * weights) @ values)

    def residuals(step: Vector) -> Vector:
        misses = errors(model[0] + step @ model[1:], goals)
        # Targets bound the worst figure, so large misses weigh more than their square.
        return np.concatenate([misses * np.sqrt(1 + misses**2), 0.45 * step, 0.12 * (centre + spread * step - START)])

    bounds = (np.maximum((LOWEST - centre) / spread, -1.5) - 1e-9, np.minimum((HIGHEST - centre) / spread, 1.5) + 1e-9)
    best: Vector = least_squares(residuals, np.zeros(len(centre)), bounds=bounds).x
    return np.clip(centre + spread * best, LOWEST, HIGHEST)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="the throng program")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--runs", type=int, default=24, help="parameter sets in a round")
    parser.add_argument("--spread", type=float, default=0.05, help="of the first cloud, as a share")
    arguments = parser.parse_args()

    random = np.random.default_rng(1)
    centre = START
    points: list[Vector] = []
    values: list[list[float]] = []
    for round_number in range(arguments.rounds):
        spread = arguments.spread * 0.5 ** (round_number / arguments.rounds)
        half = random.standard_normal((arguments.runs // 2, len(centre))) * spread
        cloud = np.clip(centre + np.vstack([half, -half]), LOWEST, HIGHEST)
        seeds = range(1000 + len(points), 1000 + len(points) + len(cloud))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = list(pool.map(partial(evaluate, arguments.binary), cloud, seeds))
        points += list(cloud)
        values += [[value for _, value, _ in run] for run in runs]
        goals = [goal for _, _, goal in runs[0]]
        means = np.mean(values[-len(cloud) :], axis=0)
        misses = errors(means, goals)
        print(f"round {round_number + 1}: error {np.sum(misses**2):.2f}")
        for index in np.argsort(-np.abs(misses))[:6]:
            print(f"  {runs[0][index][0]}: {means[index]:.2f} ({misses[index]:+.1f})")
        centre = improve(centre, spread, np.array(points), np.array(values), goals)

    def confirmed_error(point: Vector) -> float:
        _, figures, wanted = zip(*evaluate(arguments.binary, point, seed=2000, seeds=10))
        return float(np.sum(errors(np.array(figures), list(wanted)) ** 2))

    with ThreadPoolExecutor(2) as pool:
        before, after = pool.map(confirmed_error, [START, centre])
    print(f"on ten fresh seeds: {before:.2f} at the start, {after:.2f} at the end; the better is")
    best = centre if after < before else START
    print(json.dumps({key: float(f"{math.exp(value):.3g}") for key, value in zip(PARAMETERS, best)}))


if __name__ == "__main__":
    main()
