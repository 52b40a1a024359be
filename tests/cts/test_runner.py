"""Runs the CTS runner as a user does, on a stand-in for deqp-vk."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from deqp import Result
from expectations import Expectations

HERE = Path(__file__).resolve().parent
ALLOW_UNSUPPORTED = "version 1\nNotSupported *.unsupported no second *\n"


class RunnerTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_cts(self, *arguments: str, expect: str = "version 1", fault: str = "") -> tuple[int, str]:
        (self.folder / "expected.txt").write_text(expect)
        command = [sys.executable, HERE / "run_cts.py", HERE / "fake_deqp.py", "--output", self.folder,
                   "--shader-cache", self.folder / "cache", "--expect", self.folder / "expected.txt", *arguments]
        done = subprocess.run(command, env={**os.environ, "FAKE_DEQP": fault}, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    def statuses(self) -> list[str]:
        return [line.split("\t")[1] for line in (self.folder / "results.txt").read_text().splitlines()]

    def test_carries_on_after_a_crash_and_a_hang(self) -> None:
        status, output = self.run_cts("heap", "--timeout", "5")
        self.assertEqual(self.statuses(), ["Pass", "Crash", "Fail", "Timeout", "NotSupported", "Pass", "Pass"])
        self.assertIn("fail: Fail (got 0)", output)
        self.assertIn("5 unexpected", output)
        self.assertEqual(status, 1)

    def test_a_crash_at_exit_counts(self) -> None:
        self.assertEqual(self.run_cts("*.pass_*", fault="crash_at_exit")[0], 1)
        self.assertEqual(self.statuses(), ["Pass", "Crash"])

    def test_a_rule_needs_the_reason_to_match(self) -> None:
        self.assertEqual(self.run_cts("*.unsupported", expect=ALLOW_UNSUPPORTED)[0], 0)
        self.assertEqual(self.run_cts("*.unsupported", expect=ALLOW_UNSUPPORTED.replace("second", "third"))[0], 1)

    def test_a_validation_error_counts_unless_listed(self) -> None:
        status, output = self.run_cts("*.invalid")
        self.assertEqual((status, "Validation VUID-fake-00001" in output), (1, True))
        self.assertEqual(self.run_cts("*.invalid", expect="version 1\nValidation * VUID-fake-00001")[0], 0)

    def test_the_number_of_passes_must_match(self) -> None:
        self.assertEqual(self.run_cts("*.pass_*", expect="version 1\nPass *.pass_* 2")[0], 0)
        status, output = self.run_cts("*.pass_*", expect="version 1\nPass *.pass_* 3")
        self.assertEqual((status, "2 cases pass, expected 3" in output), (1, True))

    def test_passes_may_be_counted_by_group(self) -> None:
        results = [Result(f"dEQP-VK.ycbcr.{name}.descriptor_heap", "Pass") for name in ("format", "plane_view", "copy")]
        self.assertEqual(Expectations(pass_counts={"ycbcr": 2}).count_surprises(results, ["ycbcr"]), [])
        for name, passed in ("ycbcr", 2), ("dEQP-VK.ycbcr.format.*descriptor_heap*", 1):
            self.assertEqual(Expectations(pass_counts={name: 3}).count_surprises(results, ["ycbcr"]),
                             [f"{name}: {passed} cases pass, expected 3"])

    def test_mistakes_are_named(self) -> None:
        for (status, output), message in [
            (self.run_cts("haep"), "no case matches haep"),
            (self.run_cts("heap", expect="version 2"), "must be 'version 1'"),
            (self.run_cts("heap", expect="version 1\nFial * *"), "expected.txt:2:"),
            (self.run_cts("heap", expect="version 1\ninclude expected.txt"), "includes itself"),
            (self.run_cts("heap", fault="no_driver"), "FATAL ERROR: no driver"),
        ]:
            self.assertIn(message, output)
            self.assertEqual(status, 2)

    def test_the_projects_lists_can_be_read(self) -> None:
        for name in "old", "new", "new-native", "swiftshader", "old-hidden", "new-hidden":
            expected = Expectations()
            expected.read(HERE / "expected" / f"{name}.txt")
            self.assertTrue(expected.rules and expected.pass_counts)


if __name__ == "__main__":
    unittest.main()
