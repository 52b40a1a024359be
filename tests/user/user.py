"""Runs the project's programs as a user would: in an empty home and folder, with none of the caller's settings."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["HEAPSHIM_BUILD"])
SDK = Path(os.environ["HEAPSHIM_SDK"])

LAYER = "VK_LAYER_HEAPSHIM_descriptor_heap"
LIBRARY = BUILD / "layer/libVkLayer_heapshim.so"
EXAMPLE = BUILD / "bin/heapshim-example"
LAYER_EXAMPLE = BUILD / "tests/packaging/example_without_library"
INFO = BUILD / "bin/heapshim-info"
SPIRV = BUILD / "bin/heapshim-spirv"
PROBE = BUILD / "tests/settings/instance_probe"

ENABLE = {"HEAPSHIM_ENABLE": "1"}
MESA_CACHE = {"MESA_SHADER_CACHE_DISABLE": "false", "MESA_SHADER_CACHE_DIR": BUILD / "tests/mesa_cache"}
LOADERS = {"1.3.239": ["--old-loader"], "1.4.363": []}

Word = str | Path


class Output(NamedTuple):
    out: str
    err: str


class UserTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="heapshim-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()

    def write(self, name: str, contents: str | bytes) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def install_layer(self, name: str, library: Path) -> Path:
        """Writes an explicit layer's manifest, and returns the folder for --layers."""
        layer = {"name": name, "type": "GLOBAL", "library_path": str(library), "api_version": "1.4.363",
                 "implementation_version": "1", "description": "For a test"}
        manifest = json.dumps({"file_format_version": "1.2.0", "layer": layer})
        return self.write(f"{name}/vulkan/explicit_layer.d/layer.json", manifest).parents[2]

    def start_display(self) -> str:
        server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "640x640x24"],
                                  stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.addCleanup(server.communicate)
        self.addCleanup(server.terminate)
        return f":{int(server.stdout.readline())}"

    def execute(self, *command: Word, env: dict[str, Word] | None = None, status: int = 0) -> Output:
        """Runs a command in the scratch folder, and fails unless it exits with `status`."""
        variables = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "HOME": self.folder / "home",
                     "XDG_CACHE_HOME": SDK.parents[1], "LANG": "C.UTF-8", **(env or {})}
        result = subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, text=True,
                                errors="replace", stdin=subprocess.DEVNULL)
        self.assertEqual(result.returncode, status, f"{' '.join(map(str, command))}\n{result.stdout}{result.stderr}")
        return Output(result.stdout, result.stderr)

    def on_driver(self, driver: str, *command: Word, layers: Path | None = BUILD / "share",
                  options: list[str] | None = None, env: dict[str, Word] | None = None, status: int = 0) -> Output:
        """Runs a program on a driver of scripts/run. The manifests under `layers` are installed, but only `env` or the
        program itself enables the layer."""
        variables = env or {}
        configuration = driver if variables.get("HEAPSHIM_ENABLE") == "1" else f"{driver}-native"
        return self.execute(ROOT / "scripts/run", "--layers", layers or self.folder / "nothing", *(options or []),
                            configuration, *command, env=variables, status=status)

    def assert_draws_emulated(self, example: Path, layers: Path | None, env: dict[str, Word] | None = None,
                              options: list[str] | None = None) -> None:
        """The example draws its picture through heapshim on the older driver, and nothing else is printed."""
        picture = self.folder / "picture.png"
        picture.unlink(missing_ok=True)
        output = self.on_driver("old", example, picture, layers=layers, env=env, options=options)
        self.assertRegex(output.out, r"\ADriver: .*Mesa 25\.0\.7.*\nHeaps: +emulated.*\nPicture: .*picture\.png\n\Z")
        self.assertEqual(output.err, "")
        # One colour alone packs into 4 kB.
        self.assertGreater(picture.stat().st_size, 500_000)


class CaseLines(unittest.TextTestResult):
    """Prints the lines that scripts/summarize_tests.py counts."""

    def startTest(self, test: unittest.TestCase) -> None:
        super().startTest(test)
        self.problems_before = len(self.failures) + len(self.errors)

    def stopTest(self, test: unittest.TestCase) -> None:
        super().stopTest(test)
        failed = len(self.failures) + len(self.errors) > self.problems_before
        name = test.id().removeprefix("__main__.")
        reasons = [reason for skipped, reason in self.skipped if skipped is test]
        print(f"FAIL {name}" if failed else f"SKIP {name}: {reasons[0]}" if reasons else f"PASS {name}", flush=True)


def main() -> None:
    unittest.main(testRunner=unittest.TextTestRunner(verbosity=0, resultclass=CaseLines))
