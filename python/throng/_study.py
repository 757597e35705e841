"""Many runs: seeds, sweeps, layouts side by side, and tuning."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._errors import InputError, warn
from ._progress import Progress
from ._scenario import ScenarioLike, native_of
from ._values import StrPath, frame, to_json

if TYPE_CHECKING:
    import pandas as pd


def study(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    runs: int | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    close_each_exit: bool = False,
    precision: str | None = None,
    max_runs: int = 1000,
    tune: Mapping[str, tuple[float, float]] | None = None,
    minimise: Literal["time", "load"] = "time",
    budget: int = 80,
    search_runs: int = 4,
    out: StrPath | None = None,
    backend: Literal["auto", "gpu", "cpu"] = "auto",
    adapter: str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Makes the runs of `throng study`, whose flags these are, and returns `runs.csv`: a row for each run.

    Its `attrs["findings"]` is `study.json`, and `attrs["text"]` what the command prints. Take means from there: a run
    that left anyone inside has no `evacuation_time`, and pandas would average the others.

    With `out`, each run is kept as it ends, and the same call goes on after Ctrl-C.
    """
    several = scenario if isinstance(scenario, Sequence) and not isinstance(scenario, str) else [scenario]
    if not several:
        raise InputError("a study needs a scenario")
    if minimise not in ("time", "load"):
        raise InputError(f"`{minimise}` cannot be minimised; use time or load")
    plan = _native.Study(native_of(several[0], seed)).with_budget(budget, search_runs)
    for other in several[1:]:
        plan = plan.against(native_of(other, seed))
    for key, values in (sweep or {}).items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"give a list of values to sweep `{key}` over")
        plan = plan.sweeping(key, [to_json(value, key) for value in values])
    for key, (low, high) in (tune or {}).items():
        plan = plan.tuning(key, low, high)
    plan = plan if runs is None else plan.with_runs(runs)
    plan = plan if precision is None else plan.with_precision(str(precision), max_runs)
    plan = plan if out is None else plan.in_folder(out)
    plan = plan.closing_each_exit() if close_each_exit else plan
    plan = plan.minimising_load() if minimise == "load" else plan
    with Progress(progress, "runs") as bar:
        columns, findings, text, warnings = plan.run(_native.Options(backend, adapter, threads, False), bar)
    warn(warnings)
    table = frame(columns)
    table.attrs.update(findings=json.loads(findings), text=text)
    return table
