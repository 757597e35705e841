"""Threads, signals, forks and the command, within Python's process."""

import contextlib
import io
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import throng
from common import HALL, PackageTest

# People who walk round for longer than any test would wait.
ENDLESS = {
    "run": {"max_time": 86400},
    "floor": [{"rect": [0, 0, 200, 200]}],
    "crowd": [{"rect": [0, 0, 200, 200], "count": 20_000, "direction": "random"}],
}


class Process(PackageTest):
    def interrupted(self):
        """Another thread presses Ctrl-C, which it could not do if the GIL were held."""
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
        self.addCleanup(timer.cancel)
        timer.start()
        return self.assertRaises(KeyboardInterrupt)

    def python(self, *arguments):
        command = [sys.executable, "-B", *arguments]
        process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def test_after_ctrl_c_a_run_goes_on_as_if_unbroken(self):
        broken, unbroken = (throng.Simulation(ENDLESS, backend="cpu", maps=False) for _ in range(2))
        with self.interrupted():
            broken.run()
        self.assertEqual(broken.advance(1), "running")
        unbroken.advance(broken.time)
        self.assertEqual(broken.result().summary["state_hash"], unbroken.result().summary["state_hash"])

    def test_ctrl_c_stops_a_study(self):
        with self.interrupted():
            throng.study(ENDLESS, runs=2, backend="cpu")

    def test_a_wait_shows_a_bar_only_where_it_is_wanted(self):
        for progress, is_shown in [(True, True), (None, False), (False, False)]:
            with mock.patch("throng._progress.PATIENCE", 0), contextlib.redirect_stderr(io.StringIO()) as shown:
                throng.run(HALL, backend="cpu", progress=progress)
            self.assertEqual("of 40 out" in shown.getvalue(), is_shown)

    def test_threads_run_side_by_side_and_cannot_share_a_run(self):
        with ThreadPoolExecutor(3) as pool:
            summaries = list(pool.map(lambda _: throng.run(HALL, backend="cpu").summary, range(3)))
        self.assertEqual(len({summary["state_hash"] for summary in summaries}), 1)

        simulation, has_begun, may_end = throng.Simulation(HALL, backend="cpu"), threading.Event(), threading.Event()
        waiting = mock.patch("throng._progress.Progress.__call__", lambda *_: (has_begun.set(), may_end.wait()))
        with waiting, ThreadPoolExecutor(1) as pool:
            advancing = pool.submit(simulation.advance, 1)
            has_begun.wait()
            try:
                with self.assertRaisesRegex(throng.SimulationError, "in use by another thread"):
                    simulation.close_gate("east")
            finally:
                may_end.set()
        self.assertEqual(advancing.result(), "running")

    def test_a_forked_process_is_told_why_it_cannot_run(self):
        script = "import os, throng\nthrong.run('room', backend='cpu')\nos.wait() if os.fork() else throng.run('room')"
        self.assertIn('get_context("spawn")', self.python("-c", script).communicate(timeout=120)[1])

    def test_the_module_is_the_command_and_keeps_its_state_at_ctrl_c(self):
        (self.folder / "endless.toml").write_text(throng.Scenario.from_dict(ENDLESS).to_toml())
        running = self.python("-m", "throng", "run", "endless.toml", "--backend", "cpu")
        self.assertIn("Running on CPU", running.stderr.readline())
        time.sleep(0.2)
        running.send_signal(signal.SIGINT)
        said = running.communicate(timeout=120)[1]
        self.assertEqual((running.returncode, "is kept" in said, "Traceback" in said), (130, True, False), said)
        self.assertEqual(self.python("-m", "throng", "list").communicate()[0], self.command("list").stdout)
