"""A script reads and changes a run."""

import json

import numpy as np
import pedpy
import shapely
import throng
from common import HALL, PackageTest


class Stepper(PackageTest):
    def test_reading_a_run_changes_nothing(self):
        for backend in ["cpu", "gpu"]:
            simulation = throng.Simulation("room", backend=backend)
            self.assertEqual((simulation.positions.shape, set(simulation.states)), ((200, 3), {"not_started"}))
            while simulation.advance(seconds=1.0) == "running":
                self.assertEqual(len(simulation.agents), simulation.inside)
                self.assertEqual(sum(simulation.exits.values()), 200 - len(simulation.ids))
            whole = throng.run("room", backend=backend).summary
            self.assertEqual(simulation.result().summary["state_hash"], whole["state_hash"])
            self.assertEqual(simulation.counters, {"aisle": whole["counters"]["aisle"]["count"]})
            self.assertEqual((simulation.positions.shape, simulation.states.shape), ((0, 3), (0,)))

    def test_the_arrays_agree_with_each_other_and_cannot_be_written(self):
        simulation = throng.Simulation(HALL, backend="cpu")
        simulation.advance(0.5)
        before = simulation.positions
        simulation.advance(0.05)
        np.testing.assert_allclose((simulation.positions - before)[:, :2] / 0.05, simulation.velocities, atol=1e-3)
        with self.assertRaises(ValueError):
            simulation.positions[0] = 0

    def test_nobody_leaves_by_a_closed_gate(self):
        simulation = throng.Simulation("room", backend="cpu")
        simulation.advance(10)
        simulation.close_gate("east")
        self.assertFalse(simulation.is_gate_open("east"))
        simulation.advance(15)
        simulation.open_gate("east")
        times = simulation.run().agents.query("exit == 'east'")["exit_time"]
        self.assertTrue((times <= 10).any() and (times > 25).any() and not times.between(10, 25, "right").any())
        with self.refuses("did you mean `east`"):
            simulation.close_gate("eats")

    def test_people_are_added_and_sent_by_id_or_by_mask(self):
        simulation = throng.Simulation(HALL, backend="cpu", fps=10)
        simulation.advance(0.5)
        added = [*simulation.add_people(np.array([[18, 1], [18, 7]])), *simulation.add_people(shapely.Point(17, 4))]
        self.assertEqual(added, [40, 41, 42])
        is_north = simulation.positions[:, 1] > 4
        north = simulation.ids[is_north]
        simulation.prepare_goals(["west", throng.Goal(exits=["east"])])
        self.assertEqual(simulation.set_goal(is_north, "east"), len(north))
        simulation.set_goal(simulation.ids[~is_north], "west")
        result = simulation.run()
        np.testing.assert_array_equal(result.agents.query("exit == 'east'")["id"], north)
        self.assertEqual(list(result.agents["start_time"][added]), [0.5] * 3)
        first = result.trajectories.query("id == 40").iloc[0]
        self.assertEqual((first["frame"], first["x"], first["y"]), (5, 18, 1))
        trajectory, area = result.to_pedpy()
        self.assertTrue(pedpy.is_trajectory_valid(traj_data=trajectory, walkable_area=area))
        self.assertIn("add 2 people to all", result.report().html)

    def test_arrays_of_the_wrong_kind_are_refused(self):
        simulation = throng.Simulation(HALL, backend="cpu")
        for people in [[-1], [0.5], [[0, 1]], ["0"], [2**40], [True, False]]:
            with self.refuses("mask"):
                simulation.set_goal(people, "east")
        for positions in [[[1, 2, 0]], [[1, 2], [3]], "here", np.zeros((2, 2, 2))]:
            with self.refuses("people x 2"):
                simulation.add_people(positions)
        self.assertEqual((simulation.set_goal([], "east"), len(simulation.add_people([]))), (0, 0))
        self.assertFalse(simulation.result().summary["edited"])

    def test_a_limit_on_speed_holds_from_when_it_is_set(self):
        simulation = throng.Simulation(HALL, backend="cpu")
        simulation.advance(1)
        self.assertGreater(np.linalg.norm(simulation.velocities, axis=1).max(), 1)
        simulation.set_parameters({"model.max_speed": np.float32(0.5)})
        simulation.advance(1)
        self.assertLess(np.linalg.norm(simulation.velocities, axis=1).max(), 0.55)

    def test_a_saved_run_goes_on_here_and_in_the_command(self):
        simulation, path = throng.Simulation(HALL, backend="cpu"), self.folder / "steered.throng"
        simulation.advance(1)
        simulation.set_goal(simulation.add_people([[10, 1]]), "east")
        simulation.close_gate("west")
        simulation.set_parameters({"model.time_gap": 1})
        simulation.save(path)
        hashes = [
            simulation.run().summary,
            throng.Simulation.resume(path, backend="cpu").run().summary,
            json.loads(self.command("run", path, "--backend", "cpu", "--json").stdout),
        ]
        self.assertEqual(len({summary["state_hash"] for summary in hashes}), 1)
        short = throng.Simulation.resume(path, {"run.max_time": 3}, backend="cpu")
        self.assertEqual((short.advance(10), short.time), ("timed_out", 3))
        with self.refuses("belongs to another scenario"):
            throng.Simulation.resume(path, {"run.seed": 2})
