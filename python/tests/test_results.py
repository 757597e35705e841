"""Runs and studies, against the files of the command and against PedPy."""

import html
import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pedpy
import throng
from common import HALL, TWO_STOREYS, PackageTest


def assert_same(table, path):
    pd.testing.assert_frame_equal(table, pd.read_csv(path, dtype={"state_hash": str}), check_dtype=False)


def rows(trajectory):
    return trajectory.data[["frame", "id", "x", "y"]].sort_values(["frame", "id"]).to_numpy()


class Runs(PackageTest):
    def test_a_run_has_the_hash_and_the_tables_of_the_command(self):
        area = {"area": [{"name": "door", "rect": [17, 1, 20, 4]}]}
        for backend in ["cpu", "gpu"]:
            settings = ["--set", "area=[{ name = 'door', rect = [17, 1, 20, 4] }]", "--seed", 7]
            self.command("run", "room", *settings, "--backend", backend, "--out", backend)
            result = throng.run(throng.Scenario.load("room", area), backend=backend, seed=7)
            summary = json.loads((self.folder / backend / "summary.json").read_text())
            wall_clock = {"setup_seconds": 0, "step_seconds": 0}
            self.assertEqual(result.summary | wall_clock, summary | wall_clock)
            for name in ["agents", "timeline", "areas", "maps", "bottlenecks"]:
                assert_same(getattr(result, name), self.folder / backend / f"{name}.csv")

    def test_names_stay_text_and_only_a_spreadsheet_gets_a_guard(self):
        scenario = throng.Scenario.from_dict(HALL, {"crowd.all.name": "=1+1", "exit.west.name": "007"})
        result = throng.run(scenario, backend="cpu")
        self.assertEqual((result.agents["crowd"][0], result.agents["exit"].mode()[0]), ("=1+1", "007"))
        result.write(self.folder)
        self.assertEqual(pd.read_csv(self.folder / "agents.csv")["crowd"][0], "'=1+1")

    def test_writing_loses_nothing(self):
        result = throng.run(HALL, backend="cpu")
        (self.folder / "report.html").write_text("mine")
        with self.refuses("would overwrite report.html"):
            result.write(self.folder)
        result.write(self.folder, overwrite=True)
        with self.assertWarnsRegex(throng.ThrongWarning, "earlier results are now in"):
            result.write(self.folder)
        with self.assertRaises(OSError):
            result.write(self.folder / "report.html" / "below")

    def test_an_assessment_has_both_profiles(self):
        result = throng.run({**HALL, "assessment": {"target_time": 60}}, backend="cpu")
        self.assertIs(result.summary["assessment"]["passed"], True)
        self.assertIn("design", repr(result))

    def test_pedpy_gets_what_it_would_read_from_the_commands_file(self):
        for fps in [5, 20]:
            self.command("run", "room", "--backend", "cpu", "--fps", fps, "--trajectory", f"{fps}.sqlite")
            result = throng.run("room", backend="cpu", fps=fps)
            (trajectory, area), file = result.to_pedpy(), self.folder / f"{fps}.sqlite"
            np.testing.assert_array_equal(
                rows(trajectory), rows(pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=file))
            )
            self.assertTrue(
                area.polygon.equals(pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file).polygon)
            )
            self.assertEqual(trajectory.frame_rate, fps)
            self.assertTrue(pedpy.is_trajectory_valid(traj_data=trajectory, walkable_area=area))
        counts, _ = pedpy.compute_n_t(traj_data=trajectory, measurement_line=pedpy.MeasurementLine([(20, 2), (20, 3)]))
        self.assertEqual(counts["cumulative_pedestrians"].max(), result.summary["exits"]["east"]["count"])

    def test_pedpy_gets_a_building_a_storey_at_a_time(self):
        result = throng.run(TWO_STOREYS, backend="cpu", fps=10)
        with self.refuses("one of these as `level`: 0, 1"):
            result.to_pedpy()
        for level in [0, 1]:
            trajectory, area = result.to_pedpy(level)
            self.assertEqual(trajectory.data["id"].nunique(), 20)
            self.assertTrue(pedpy.is_trajectory_valid(traj_data=trajectory, walkable_area=area))
        with self.refuses("kept no trajectories"):
            throng.run(HALL, backend="cpu").to_pedpy()
        for fps, words in [(3, "do not fall on steps"), (0, "cannot be 0 frames"), (float("nan"), "NaN")]:
            with self.refuses(words):
                throng.run(HALL, backend="cpu", fps=fps)

    def test_plots_show_what_the_tables_hold(self):
        self.addCleanup(plt.close, "all")
        scenario = throng.Scenario.from_dict(HALL, {"exit.west.name": r"$\frac$"})
        simulation = throng.Simulation(scenario, backend="cpu", fps=5)
        for ax in [scenario.plot(), simulation.plot()]:
            np.testing.assert_array_equal(ax.collections[0].get_offsets(), simulation.positions[:, :2])
        result = simulation.run()
        self.assertEqual(result.plot().lines[0].get_ydata()[-1], 40)
        self.assertEqual(len(result.plot_trajectories().collections[0].get_segments()), 40)
        self.assertEqual(result.plot_map().collections[0].get_array().max(), result.maps["peak_density"].max())
        for number in plt.get_fignums():
            plt.figure(number).canvas.draw()
        self.assertEqual(len(throng.Scenario.from_dict(TWO_STOREYS).plot(1).collections[0].get_offsets()), 20)
        with self.refuses("no storey 3"):
            result.plot_map(level=3)

    def test_a_page_cannot_reach_the_notebook(self):
        page = throng.run({**HALL, "name": '"></iframe><script>'}, backend="cpu").replay()
        framed = page._repr_html_()
        self.assertEqual((framed.count("<"), "allow-same-origin" in framed), (2, False))
        self.assertEqual(html.unescape(framed.split('srcdoc="')[1].split('"')[0]), page.html)


class Studies(PackageTest):
    def test_a_study_has_the_runs_of_the_command_and_each_takes_up_the_others_folder(self):
        sweeps = ["--sweep", "exit.east.width=1,1.5", "--sweep", "model.profile=measured,design"]
        arguments = ["study", "room", "--set", "crowd.visitors.count=30", "--runs", 2, "--backend", "cpu", *sweeps]
        self.command(*arguments, "--out", "theirs")
        scenario = throng.Scenario.load("room", {"crowd.visitors.count": 30})
        sweep = {"exit.east.width": [1, 1.5], "model.profile": ["measured", "design"]}
        runs = throng.study(scenario, runs=2, sweep=sweep, backend="cpu", out=self.folder / "ours")
        assert_same(runs.drop(columns="reason").assign(reason=np.nan)[runs.columns], self.folder / "theirs/runs.csv")
        self.assertEqual(runs.attrs["findings"], json.loads((self.folder / "theirs/study.json").read_text()))
        self.assertIn("8 of 8 runs are done already", self.command(*arguments, "--out", "ours").stderr)
        with self.refuses("belongs to a different study"):
            throng.study(scenario, backend="cpu", out=self.folder / "theirs")

    def test_runs_that_leave_people_inside_are_warned_of(self):
        with self.assertWarnsRegex(throng.ThrongWarning, "In 2 runs not everyone got out"):
            runs = throng.study(HALL, runs=2, sweep={"run.max_time": [2, 200]}, backend="cpu")
        self.assertEqual(list(runs["evacuation_time"].isna()), [True, True, False, False])

    def test_layouts_closed_exits_and_a_search(self):
        self.assertEqual(throng.study([HALL, HALL], runs=1, backend="cpu")["variant"].nunique(), 2)
        findings = throng.study(HALL, runs=2, close_each_exit=True, backend="cpu").attrs["findings"]
        self.assertEqual(findings["exit_ranking"], ["west closed", "east closed"])
        tuned = throng.study(HALL, runs=2, tune={"exit.west.width": (0.8, 4)}, budget=8, search_runs=1, backend="cpu")
        self.assertGreater(tuned["exit.west.width"].max(), 2)
        for wishes, words in [
            ({"runs": 0}, "at least one run"),
            ({"runs": 10**7}, "the limits are"),
            ({"sweep": {"run.seed": [1]}}, "cannot sweep `run.seed`"),
            ({"sweep": {"model.profile": "design"}}, "give a list"),
            ({"sweep": {"model.goal": []}}, "cannot sweep"),
            ({"sweep": {"model.goal": [1]}, "close_each_exit": True}, "either sweeps"),
            ({"precision": "soon"}, "no precision"),
        ]:
            with self.refuses(words):
                throng.study(HALL, backend="cpu", **wishes)
