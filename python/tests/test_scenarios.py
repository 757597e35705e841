"""Scenarios from files, dicts and shapes."""

import pickle

import numpy as np
import shapely
import throng
from common import HALL, PackageTest


def state_hash(scenario):
    return throng.run(scenario, backend="cpu").summary["state_hash"]


class Scenarios(PackageTest):
    def test_a_file_its_dict_its_text_and_its_pickle_make_one_run(self):
        scenario = throng.Scenario.load("room", {"crowd.visitors.count": np.int64(30), "model.profile": "design"})
        path = self.folder / "hall.toml"
        path.write_text(scenario.to_toml())
        others = [path, str(path), scenario.to_dict(), throng.Scenario.parse(path.read_text())]
        for other in [*others, pickle.loads(pickle.dumps(scenario))]:
            self.assertEqual(state_hash(other), state_hash(scenario))
        self.assertNotEqual(state_hash(scenario.with_overrides({"run.seed": 2})), state_hash(scenario))
        self.assertIn("stadium", throng.Scenario.bundled_names())

    def test_shapely_shapes_keep_their_holes_and_places(self):
        pillar = shapely.box(12, 2, 14, 6)
        floor = shapely.box(0, 0, 20, 8).difference(pillar)
        scenario = {
            "floor": floor,
            "exit": [{"name": "east", "shape": shapely.LineString([(20, 3), (20, 5)])}],
            "crowd": [
                {"shape": shapely.MultiPoint([(1, 1), (1, 7)])},
                {"positions": np.array([[2.0, 4.0]])},
                {"shape": shapely.box(10, 0, 16, 8), "density": 1, "level": None},
            ],
        }
        simulation = throng.Simulation(scenario, backend="cpu")
        np.testing.assert_array_equal(simulation.positions[:3], [[1, 1, 0], [1, 7, 0], [2, 4, 0]])
        self.assertEqual(simulation.inside, 3 + 6 * 8 - pillar.area)
        self.assertTrue(shapely.contains_xy(floor, *simulation.positions[:, :2].T).all())
        moved = throng.Scenario.from_dict(scenario, {"crowd.1.shape": shapely.Point(5, 5)})
        np.testing.assert_array_equal(throng.Simulation(moved, backend="cpu").positions[0], [5, 5, 0])

    def test_an_error_has_the_words_of_the_command(self):
        path = self.folder / "bad.toml"
        path.write_text("floor = [{ rect = [0, 0, 5, 5] }]\ncrowd = [{ rect = [0, 0, 5, 5], cuont = 3 }]\n")
        for arguments, overrides in [
            ([path], {}),
            (["rom"], {}),
            (["room", "--set", "crowd.visitors.count=5000"], {"crowd.visitors.count": 5000}),
        ]:
            with self.assertRaises(throng.InputError) as raised:
                throng.run(throng.Scenario.load(arguments[0], overrides), backend="cpu")
            self.assertEqual(str(raised.exception), self.command("check", *arguments, status=2).stderr.rstrip("\n"))
        self.assertIsInstance(pickle.loads(pickle.dumps(raised.exception)), ValueError)

    def test_values_that_no_file_could_hold_are_refused_at_their_key(self):
        endless = []
        endless.append(endless)
        for value, words in [
            ([0, 0, float("nan"), 1], "`floor.rect` is nan"),
            ({1, 2}, "`floor.rect` is a set"),
            (endless, "`floor.rect` nests too deeply"),
            (shapely.GeometryCollection([shapely.Point(0, 0)]), "GeometryCollection"),
            (shapely.Polygon(), "floor"),
        ]:
            with self.refuses(words):
                throng.Scenario.from_dict({**HALL, "floor": [{"rect": value}]})
        with self.refuses("overrides must be a dict"):
            throng.Scenario.load("room", ["run.seed=2"])
        with self.refuses("no backend `cuda`"):
            throng.run(HALL, backend="cuda")
        with self.refuses("`threads` must be"):
            throng.run(HALL, threads=-1)

    def test_a_doubt_is_a_warning_at_the_users_line(self):
        doubtful = {**HALL, "model": {"group_cohesion": 2}}
        for start in [throng.run, throng.Simulation]:
            with self.assertWarnsRegex(throng.ThrongWarning, "has no effect") as caught:
                start(doubtful, backend="cpu")
            self.assertEqual(caught.filename, __file__)
