"""Studies on a real Slurm, which `scripts/test-slurm.sh` starts."""

import json
import subprocess

from product import ProductTest

STUDY = ["study", "room", "--runs", "4", "--backend", "cpu", "--sweep", "exit.east.width=1,2"]
OUT = "a %j 'study'"


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


class Slurm(ProductTest):
    def job(self):
        return json.loads((self.folder / OUT / "slurm/job.json").read_text())

    def assert_same_as_local(self):
        self.throng(*STUDY, "--out", "local")
        for file in ["runs.csv", "study.json", "report.html"]:
            local, spread = ((self.folder / out / file).read_text() for out in ("local", OUT))
            self.assertEqual(local, spread)

    def test_options_are_passed_on_and_the_results_are_the_local_ones(self):
        options = ["--partition", "other", "--account", "crowds", "--gres", "gpu:1"]
        more = ["--sbatch", "--time=7 --comment='two words'"]
        self.throng(*STUDY, "--out", OUT, "--slurm", "--tasks", "3", *options, *more)
        job = slurm("scontrol", "show", "job", self.job()["id"])
        for says in ["Partition=other", "Account=crowds", "gpu:1", "00:07:00", "two words"]:
            self.assertIn(says, job)
        self.assert_same_as_local()

    def test_a_cancelled_task_is_named_and_only_it_is_submitted_again(self):
        self.throng(*STUDY, "--out", OUT, "--slurm", "--tasks", "3", "--no-wait", "--sbatch=--hold")
        job = self.job()["id"]
        slurm("scontrol", "release", f"{job}_2")
        slurm("scancel", f"{job}_2", f"{job}_3")
        release = subprocess.Popen(["sh", "-c", f"sleep 2; scontrol release {job}_1"])
        errors = self.throng("study", "--from", OUT, "--slurm", status=1).stderr
        release.wait()
        self.assertIn(f"task {job}_3: CANCELLED", errors)
        self.assertNotIn(f"task {job}_1", errors)
        self.throng("study", "--from", OUT, "--slurm", "--partition", "other")
        self.assertEqual(self.job()["submitted"][-1:], [3])
        self.assertNotIn(1, self.job()["submitted"])
        self.assert_same_as_local()

    def test_a_failed_task_is_named_with_its_log(self):
        no_driver = "--export=ALL,VK_ICD_FILENAMES=none,VK_DRIVER_FILES=none"
        study = ["study", "room", "--runs", "1", "--backend", "gpu", "--out", OUT, "--slurm"]
        errors = self.throng(*study, f"--sbatch={no_driver}", status=1).stderr
        self.assertIn("_1: FAILED; see", errors)
        log = self.folder / OUT / f"slurm/{self.job()['id']}_1.log"
        self.assertIn("no graphics adapter", log.read_text())
        # The options hold for a resubmission, until others are given.
        self.throng("study", "--from", OUT, "--slurm", status=1)
        self.throng("study", "--from", OUT, "--slurm", "--backend", "cpu")

    def test_a_refusal_of_sbatch_is_passed_on(self):
        errors = self.throng(*STUDY, "--out", OUT, "--slurm", "--partition", "none", status=1)
        self.assertIn("invalid partition", errors.stderr)
