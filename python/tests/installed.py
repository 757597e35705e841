"""What pip has installed. `scripts/test-wheel.sh` runs this."""

import json
from importlib import metadata, resources

import throng
from common import PackageTest


class Installed(PackageTest):
    def test_the_command_and_the_package_make_the_same_run(self):
        done = self.command("run", "room", "--set", "crowd.visitors.count=10", "--backend", "cpu", "--json")
        result = throng.run(throng.Scenario.load("room", {"crowd.visitors.count": 10}), backend="cpu")
        self.assertEqual(result.summary["state_hash"], json.loads(done.stdout)["state_hash"])
        self.assertEqual(len(result.agents), 10)
        self.assertEqual(result.plot().get_ylabel(), "people out")
        self.assertIn("no file or bundled scenario", self.command("run", "nowhere", status=2).stderr)

    def test_the_wheel_serves_later_pythons_and_has_its_types_and_licences(self):
        wheel = metadata.distribution("throng")
        self.assertIn("Tag: cp311-abi3-", wheel.read_text("WHEEL"))
        self.assertEqual(wheel.version, throng.__version__)
        self.assertIn("Mozilla Public", wheel.read_text("licenses/python/NOTICE"))
        for name in ["py.typed", "_native.pyi"]:
            self.assertTrue(resources.files("throng").joinpath(name).is_file(), name)
