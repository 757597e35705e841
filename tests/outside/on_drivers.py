"""The shaders under Khronos's validation layer and on other drivers, which `scripts/test-drivers.sh` installs."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path
from unittest import mock

from product import ProductTest

HERE = Path(__file__).resolve().parent
CASE = HERE / "drivers.toml"
MANIFESTS = Path("/usr/share/vulkan/icd.d")
LAVAPIPE = min(MANIFESTS.glob("lvp_icd*.json"))
RADV = min(MANIFESTS.glob("radeon_icd*.json"))
SWIFTSHADER = Path("/usr/lib/chromium/vk_swiftshader_icd.json")
SYNCHRONISATION = "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION"
# With `info` the layer says that it is active, and what it checks. It would also say that it has no cache yet.
SETTINGS = f"""\
khronos_validation.enables = {SYNCHRONISATION}_EXT
khronos_validation.disables = VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT
khronos_validation.report_flags = error,warn,perf,info
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG
khronos_validation.log_filename = stdout
"""
GREETING = "UNASSIGNED-khronos-validation-createinstance-status-message"


class Drivers(ProductTest):
    def set(self, **variables):
        self.enterContext(mock.patch.dict(os.environ, {name: str(value) for name, value in variables.items()}))

    def use(self, *manifests):
        listed = os.pathsep.join(map(str, manifests))
        self.set(VK_ICD_FILENAMES=listed, VK_DRIVER_FILES=listed)

    def validated(self, *arguments):
        """What the layer has to say of a command, apart from its greeting, with the ids of those messages."""
        (self.folder / "vk_layer_settings.txt").write_text(SETTINGS)
        with mock.patch.dict(os.environ, VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation"):
            said = self.throng(*arguments).stdout
        self.assertRegex(said, f"Current Enables: .*{SYNCHRONISATION}", "the layer was not loaded")
        ids = set(re.findall(r"Validation [\w ]+: \[ (\S+) \]", said))
        self.assertIn(GREETING, ids, "the layer's messages have another form")
        return ids - {GREETING}, said

    def assert_clean(self, *arguments):
        ids, said = self.validated(*arguments)
        self.assertFalse(ids, said)

    def results(self, out, adapter):
        summary = json.loads((self.folder / out / "summary.json").read_text())
        self.assertIn(adapter, summary["adapter"])
        self.assertEqual((summary["status"], summary["exits"]["far"]["count"]), ("evacuated", 40))
        with open(self.folder / out / "maps.csv") as maps:
            self.assertGreater(len(list(csv.DictReader(maps))), 10)
        tables = {file.name: file.read_text() for file in (self.folder / out).glob("*.csv")}
        return summary["state_hash"], tables

    def assert_clean_and_repeatable(self, manifest, adapter):
        self.use(manifest)
        run = ["run", CASE, "--adapter", adapter]
        self.assert_clean(*run, "--out", "first", "--checkpoint", "state")
        self.throng(*run, "--out", "second")
        self.assertEqual(self.results("first", adapter), self.results("second", adapter))

    def test_lavapipe_is_clean_and_repeats_to_the_bit(self):
        self.assert_clean_and_repeatable(LAVAPIPE, "llvmpipe")

    def test_swiftshader_is_clean_and_repeats_to_the_bit(self):
        self.assert_clean_and_repeatable(SWIFTSHADER, "SwiftShader")

    def test_drawing_from_the_buffers_of_a_run_is_clean(self):
        self.use(LAVAPIPE)
        picture = ["-o", "a.png", "--size", "64x64", "--time", "2", "--layer", "density"]
        self.assert_clean("render", CASE, "--backend", "gpu", *picture)

    def test_the_layer_notices_missing_barriers(self):
        self.use(LAVAPIPE)
        subprocess.run(
            ["cc", "-shared", "-fPIC", HERE / "no_barriers.c", "-o", "libvulkan.so.1", "-ldl"],
            cwd=self.folder,
            check=True,
        )
        self.set(LD_LIBRARY_PATH=self.folder, LOADER=min(Path("/usr/lib").glob("*/libvulkan.so.1")))
        ids, said = self.validated("run", CASE, "--backend", "gpu", "--max-time", "0.1")
        self.assertIn("SYNC-HAZARD-READ-AFTER-WRITE", {name.replace("_", "-") for name in ids}, said)

    def test_a_real_driver_that_cannot_be_opened_is_passed_over(self):
        self.use(RADV, LAVAPIPE)
        self.set(RADV_FORCE_FAMILY="navi21")
        done = self.throng("run", CASE, "--backend", "gpu", "--max-time", "0.1", "--json")
        self.assertRegex(done.stderr, "RADV NAVI21.* cannot be opened")
        self.assertIn("llvmpipe", json.loads(done.stdout)["adapter"])
