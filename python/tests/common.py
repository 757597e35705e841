"""A folder of the test's own, and the command that THRONG names."""

import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import throng

HALL = {
    "run": {"dt": 0.05},
    "floor": [{"rect": [0, 0, 20, 8]}],
    "exit": [{"name": "west", "line": [[0, 3], [0, 5]]}, {"name": "east", "line": [[20, 3], [20, 5]]}],
    "crowd": [{"name": "all", "rect": [2, 1, 8, 7], "count": 40}],
}
TWO_STOREYS = {
    "floor": [{"rect": [0, 0, 16, 10]}, {"rect": [10, 0, 16, 10], "level": 1}],
    "stair": [{"foot": [[6, 7], [6, 9]], "head": [[10, 7], [10, 9]]}],
    "exit": [{"name": "west", "line": [[0, 4], [0, 5.5]]}],
    "crowd": [{"rect": [11, 1, 15, 6], "level": 1, "count": 20}],
}


class PackageTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", throng.ThrongWarning)

    def command(self, *arguments, status=0):
        command = [os.environ["THRONG"], *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False, timeout=300)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def refuses(self, words):
        return self.assertRaisesRegex(throng.InputError, words)
