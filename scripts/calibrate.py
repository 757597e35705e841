"""Fit both profiles to the calibration cases of `throng validate`, and print the parameters.

The stages run in order, each from the starting values below and with the results of those before.
A round runs a cloud of parameter sets around the current one, each on a seed of its own. It
regresses every figure on the logarithms of the parameters, and steps to the best point of that
linear model within the cloud. This needs some hundreds of runs where a search that sees only the
total error needs thousands. The seeds start at 1000, so validation's own stay unseen.

The search is local, and its starting values come from scans and from wider searches of this kind.
The shipped values of the fitted keys play no part, so one kind of processor always gives the same
result. `scripts/calibration.json` holds it, and a test holds the profiles to that file.

Usage: python3 scripts/calibrate.py target/debug/throng > scripts/calibration.json   (needs numpy and scipy)
"""

import argparse
import hashlib
import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Vector = NDArray[np.float64]
Settings = dict[str, float]


@dataclass(frozen=True)
class Stage:
    profile: str
    cases: list[str]
    # Key: starting value, lowest, highest.
    parameters: dict[str, tuple[float, float, float]]
    # The clouds, as shares of each parameter, and the parameter sets in each.
    spreads: list[float]
    runs: int
    seeds: int = 1


ONE_WAY = Stage(
    "measured",
    cases=["doors", "edge-doors", "queue", "one-way", "street", "rimea-12d", "rimea-16", "basigo-fitted", "calm-queue"],
    parameters={
        "model.separation": (1.19, 0.3, 5.0),
        "model.separation_range": (0.505, 0.06, 0.9),
        "model.rear_weight": (0.556, 0.1, 1.0),
        "model.backward_limit": (0.65, 0.3, 0.95),
        "model.sidestep": (0.68, 0.3, 8.0),
        "model.overtaking": (1.35, 0.05, 4.0),
        "model.wall_avoidance": (1.17, 0.2, 3.0),
        "model.wall_range": (0.144, 0.01, 0.2),
        "model.turn_time": (0.258, 0.08, 0.5),
        "model.reaction_time": (0.112, 0.08, 0.5),
        "model.time_gap": (0.611, 0.25, 1.0),
        "model.standing_gap": (0.062, 0.01, 0.25),
        "model.lead_trust": (0.18, 0.02, 1.0),
        "model.oncoming_trust": (0.814, 0.05, 0.88),
        "model.lane_width": (0.999, 0.6, 1.5),
        "model.shoulder_room": (0.47, 0.02, 1.5),
        "model.crowding": (0.319, 0.05, 3.0),
        "model.crowding_onset": (2.19, 0.4, 3.0),
        "model.wall_crowding": (1.15, 0.02, 2.0),
        "model.creep_speed": (0.169, 0.1, 0.45),
        "model.queue_density": (2.5, 2.3, 4.0),
        "model.fatigue": (0.549, 0.1, 1.5),
        "model.fatigue_onset": (6.27, 2.0, 20.0),
        "model.fatigue_distance": (9.14, 3.0, 30.0),
    },
    spreads=[0.03, 0.02],
    runs=36,
)
STREAMS = Stage(
    "measured",
    cases=["two-way", "streams", "four-way", "imo-8"],
    parameters={
        "model.side_keeping": (0.48, 0.1, 3.0),
        "model.lane_forming": (1.35, 0.3, 6.0),
        "model.leader_following": (1.08, 0.3, 6.0),
        "model.passing_behind": (2.25, 0.2, 3.0),
        "model.stripe_forming": (1.3, 0.2, 5.0),
        "model.stripe_waiting": (1.21, 0.2, 6.0),
        "model.giving_way": (0.238, 0.2, 0.8),
        "model.shoulder_turn": (0.146, 0.05, 0.25),
        "model.opposing_separation": (0.32, 0.05, 1.0),
        "model.crossing_separation": (0.52, 0.2, 1.5),
        "model.opposing_crowding": (0.31, 0.02, 1.0),
        "model.crossing_crowding": (0.382, 0.05, 1.5),
        "model.disorder_crowding": (2.2, 0.2, 6.0),
        "model.opposing_creep": (0.142, 0.03, 0.5),
    },
    spreads=[0.07, 0.04],
    runs=28,
    seeds=2,
)
MOTIVATION = Stage(
    "measured",
    cases=["motivation"],
    parameters={
        "model.motivated_density": (10.0, 6.0, 10.5),
        "model.motivated_separation": (0.43, 0.1, 0.9),
        "model.motivated_wall_avoidance": (0.17, 0.03, 0.9),
        "model.motivated_lane_width": (0.9, 0.6, 1.0),
    },
    spreads=[0.05, 0.03],
    runs=12,
    seeds=3,
)
DESIGN = Stage(
    "design",
    cases=["design", "imo-4", "never-faster", "turn-taking"],
    parameters={
        "model.wall_avoidance": (1.87, 1.0, 3.0),
        "model.wall_range": (0.352, 0.1, 0.4),
        "model.time_gap": (1.28, 0.6, 1.8),
        "model.shoulder_room": (0.239, 0.1, 0.6),
        "model.crowding": (0.5, 0.3, 2.0),
        "model.crowding_onset": (0.534, 0.2, 1.5),
        "model.side_keeping": (1.82, 0.3, 4.0),
        "model.opposing_creep": (0.458, 0.1, 0.7),
    },
    spreads=[0.06, 0.04],
    runs=14,
)
PUSHING = Stage(
    "measured",
    cases=["pushing"],
    parameters={"panic.haste": (0.871, 0.4, 1.0), "crush.sliding_friction": (0.138, 0.02, 0.5)},
    spreads=[0.05, 0.03],
    runs=8,
    seeds=3,
)
# Pushing comes last, because to set a key of `panic` turns panic on.
STAGES = [ONE_WAY, STREAMS, MOTIVATION, DESIGN, PUSHING]


@dataclass(frozen=True)
class Goal:
    """A figure is free between `low` and `high`; `scale` beyond them costs one."""

    low: float
    high: float
    scale: float
    # What stands for a run that never finished.
    unfinished: float = 0.0


def goals_of(case: str, check: dict[str, Any]) -> list[Goal | None]:
    """What each value of a check should be; `None` for one that is not fitted."""
    what, window = check["what"], check["window"]
    if case == "rimea-16" and what.startswith("speed"):
        # Inside the measured band, with a margin.
        return [Goal(low, high, 0.08) for low, high in [(0.7, 1.25), (0.4, 0.78), (0.15, 0.44), (0.05, 0.24)]]
    if case == "imo-8":
        # No gridlock; FDS+Evac takes 107 and 136 s.
        return [None, None, Goal(0, 130, 100, 400), Goal(0, 190, 100, 400)]
    if case == "calm-queue":
        # The limit holds for the worst of ten seeds, and one person in the lane is 0.32/m2.
        return [Goal(-math.inf, 3.55, 0.2)]
    if case == "turn-taking":
        # The limit should hold in every seed, not only for their mean.
        return [Goal(-math.inf, 0.82 * window[1], 0.05 * window[1], 1.5 * window[1])]
    if what.startswith("head-on in a street, s"):
        # Single runs differ by 6 %.
        return [Goal(-math.inf, 0.93 * window[1], 0.03 * window[1], 1.5 * window[1])]
    if what.startswith(("highest flow against", "0.74 m door: flow at 800")):
        # These hardly vary between seeds, so a small margin will do.
        return [Goal(-math.inf, 0.96 * window[1], 0.04 * window[1])]
    if window is None or window[0] == window[1] or window[0] == 0 or what.startswith("mean error"):
        return [None] * len(check["values"])
    # A limit on one side: keep a margin from it.
    if window[0] is None:
        return [Goal(-math.inf, 0.92 * window[1], 0.05 * window[1], 1.5 * window[1])]
    if window[1] is None:
        margin = 0.05 if what.startswith("least distance") else 0.2
        return [Goal((1 + margin) * window[0], math.inf, margin * window[0])]
    middle, half = (window[0] + window[1]) / 2, (window[1] - window[0]) / 2
    if case == "doors":
        # They have a target for their mean error too, so all of it counts.
        return [Goal(middle, middle, 0.5 * half)]
    if case in ("one-way", "two-way", "four-way", "motivation"):
        return [Goal(middle - 0.4 * half, middle + 0.4 * half, 0.4 * half)]
    return [Goal(middle - 0.65 * half, middle + 0.65 * half, 0.25 * half)]


def output_of(command: list[str], cache: Path | None) -> str:
    kept = cache and cache / hashlib.sha256(" ".join(command[1:]).encode()).hexdigest()
    if kept and kept.exists():
        return kept.read_text()
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if not run.stdout:
        raise SystemExit(run.stderr)
    if kept:
        kept.write_text(run.stdout)
    return run.stdout


def figures_in(output: str) -> list[tuple[str, float, Goal]]:
    """Each fitted figure's name, value and goal."""
    return [
        (f"{case['name']}: {check['what']}", goal.unfinished if value is None else value, goal)
        for case in json.loads(output)["cases"]
        for check in case["checks"]
        for value, goal in zip(check["values"], goals_of(case["name"], check))
        if goal is not None
    ]


def errors(values: Vector, goals: list[Goal]) -> Vector:
    return np.array([(value - min(max(value, g.low), g.high)) / g.scale for value, g in zip(values, goals)])


def improve(stage: Stage, centre: Vector, spread: float, points: Vector, values: Vector, goals: list[Goal]) -> Vector:
    """The best point near `centre`, by a linear model of the runs so far."""
    start, lowest, highest = np.log(np.array(list(stage.parameters.values()))).T
    offsets = (points - centre) / spread
    weights = 1 / (1 + (np.mean(offsets**2, axis=1) / 2.5) ** 2)
    design = np.column_stack([np.ones(len(points)), offsets])
    ridge = np.diag([0.0] + [2.0] * len(centre))
    model = np.linalg.solve((design.T * weights) @ design + ridge, (design.T * weights) @ values)

    def residuals(step: Vector) -> Vector:
        misses = errors(model[0] + step @ model[1:], goals)
        # Targets bound the worst figure, so large misses weigh more than their square.
        return np.concatenate([misses * np.sqrt(1 + misses**2), 0.35 * step, 0.12 * (centre + spread * step - start)])

    bounds = (np.maximum((lowest - centre) / spread, -1.5) - 1e-9, np.minimum((highest - centre) / spread, 1.5) + 1e-9)
    best: Vector = least_squares(residuals, np.zeros(len(centre)), bounds=bounds).x
    return np.clip(centre + spread * best, lowest, highest)


def fit(stage: Stage, known: Settings, binary: str, cache: Path | None) -> Settings:
    def settings_at(point: Vector) -> Settings:
        return {key: float(f"{math.exp(value):.3g}") for key, value in zip(stage.parameters, point)}

    def evaluate(point: Vector, number: int) -> list[tuple[str, float, Goal]]:
        command = [binary, "validate", *stage.cases, "--json", "--backend=cpu", "--threads=1"]
        command += [f"--seeds={stage.seeds}", f"--seed={1000 + 10 * number}"]
        command += [f"--set={key}={value}" for key, value in (known | settings_at(point)).items()]
        return figures_in(output_of(command, cache))

    centre, lowest, highest = np.log(np.array(list(stage.parameters.values()))).T
    random = np.random.default_rng(1)
    points: list[Vector] = []
    values: list[list[float]] = []
    for spread in stage.spreads:
        half = random.standard_normal((stage.runs // 2, len(centre))) * spread
        cloud = np.clip(centre + np.vstack([half, -half]), lowest, highest)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = list(pool.map(evaluate, cloud, range(len(points), len(points) + len(cloud))))
        points += list(cloud)
        values += [[value for _, value, _ in run] for run in runs]
        goals = [goal for _, _, goal in runs[0]]
        means = np.mean(values[-len(cloud) :], axis=0)
        misses = errors(means, goals)
        print(f"{', '.join(stage.cases)}: error {np.sum(misses**2):.2f} at {settings_at(centre)}", file=sys.stderr)
        for index in np.argsort(-np.abs(misses))[:8]:
            print(f"  {runs[0][index][0]}: {means[index]:.3f} ({misses[index]:+.1f})", file=sys.stderr)
        centre = improve(stage, centre, spread, np.array(points), np.array(values), goals)
    return settings_at(centre)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="the throng program")
    parser.add_argument("--cache", type=Path, help="an existing folder that keeps the runs of one version of the model")
    arguments = parser.parse_args()

    fitted: dict[str, Settings] = {"measured": {}, "design": {}}
    for stage in STAGES:
        fitted[stage.profile] |= fit(stage, fitted["measured"], arguments.binary, arguments.cache)
    print(json.dumps(fitted, indent=2))


if __name__ == "__main__":
    main()
