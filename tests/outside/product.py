"""Runs the program that THRONG names, in a folder of the test's own."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path


class ProductTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def throng(self, *arguments, status=0):
        command = [os.environ["THRONG"], *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False, timeout=300)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done
