"""What a study of a small room reaches of the rate of a large crowd, and what the maps cost.

Each figure is a ratio of runs that take turns, as a machine's speed drifts. Usage:

    python3 benches/shares.py THRONG [cpu|gpu]
"""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOM = "validation/large-room"
SEEDS = 100
ROUNDS = 3
# Simulated seconds of each large crowd, by backend.
LENGTHS = {"cpu": {"plaza": 15, "stadium": 120}, "gpu": {"plaza": 4, "stadium": 20}}


def throng(*arguments: object) -> Any:
    command = [sys.argv[1], *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def rate(scenario: str, backend: str, *more: object) -> float:
    """Agent-steps a second."""
    size = ["--set", "crowd.people.count=100000"] if scenario == "plaza" else []
    length = ["--max-time", LENGTHS[backend][scenario]]
    summary = throng("run", scenario, "--backend", backend, *size, *length, *more)
    return float(summary["agent_steps"] / summary["step_seconds"])


def study_rate(backend: str, folder: Path) -> float:
    """Agent-steps a second of the whole command, with its set-up and its files."""
    started = time.perf_counter()
    throng("study", ROOM, "--runs", SEEDS, "--backend", backend, "--out", folder)
    seconds = time.perf_counter() - started
    with (folder / "runs.csv").open() as file:
        return sum(int(row["agent_steps"]) for row in csv.DictReader(file)) / seconds


def measure(backend: str, folder: Path) -> None:
    plain: dict[str, list[float]] = {scenario: [] for scenario in LENGTHS[backend]}
    costs: dict[str, list[float]] = {scenario: [] for scenario in LENGTHS[backend]}
    studied = 0.0
    for number in range(ROUNDS):
        for scenario, rates in plain.items():
            rates.append(rate(scenario, backend))
            mapped = rate(scenario, backend, "--out", folder / "run", "--overwrite")
            costs[scenario].append(100 * (rates[-1] / mapped - 1))
        if number == ROUNDS // 2:
            studied = study_rate(backend, folder / "study")
    print(f"{backend}: {SEEDS} seeds of {ROOM}, {studied / 1e6:.2f} million agent-steps a second")
    for scenario, rates in plain.items():
        large, cost = statistics.median(rates), sorted(costs[scenario])
        print(
            f"  {100 * studied / large:.0f} % of {scenario} ({large / 1e6:.2f} million), whose maps"
            f" cost {statistics.median(cost):.1f} % ({cost[0]:.1f} to {cost[-1]:.1f})"
        )


if __name__ == "__main__":
    for chosen in sys.argv[2:] or LENGTHS:
        with tempfile.TemporaryDirectory() as scratch:
            measure(chosen, Path(scratch))
