"""heapshim-info --test and --json."""

import json
import re
import shutil
import struct
from pathlib import Path

from user import BUILD, INFO, MESA_CACHE, SDK, UserTest, main

# Building an acceleration structure takes lavapipe longer than all other checks together.
NO_RAYS = {"VK_INSTANCE_LAYERS": "VK_LAYER_HEAPSHIM_probe", "HEAPSHIM_PROBE": "-rayQuery -rayTracingPipeline"}


def outcomes(mode: dict) -> dict[str, str]:
    """Those that are not right."""
    return {check["name"]: check["outcome"] for check in mode["checks"] if check["outcome"] != "right"}


class SelfTest(UserTest):
    def report(self, driver: str, *arguments: str, program: Path = INFO, status: int = 0, env: dict | None = None,
               **keywords) -> dict:
        output = self.on_driver(driver, program, "--test", "--json", *arguments, status=status,
                                env={**MESA_CACHE, **(env or {})}, **keywords)
        report = json.loads(output.out)
        self.assertEqual(report["status"], status)
        [gpu] = report["gpus"]
        self.assertEqual(re.findall("^Testing GPU 0, (.*)", output.err, re.M), [mode["mode"] for mode in gpu["modes"]])
        return gpu

    def test_every_check_is_right_and_valid_in_every_mode(self) -> None:
        gpu = self.report("new", "--timeout", "120", options=["--validate"])
        self.assertEqual([(mode["settings"].get("backend"), mode["settings"].get("mode")) for mode in gpu["modes"]],
                         [(None, None), ("sets", "auto"), ("buffers", "table"), ("buffers", "mixed"),
                          ("buffers", "direct")])
        for mode in gpu["modes"]:
            self.assertEqual((outcomes(mode), mode["messages"]), ({}, []), mode["mode"])
            self.assertGreater(min(mode["time"].values()), 0)
        self.assertIsNone(gpu["remedy"])

    def test_needs_no_other_file(self) -> None:
        gpu = self.report("swiftshader", "--timeout", "120", program=shutil.copy(INFO, self.folder), layers=None)
        self.assertIn("built into this program", gpu["layer"])
        [mode] = gpu["modes"]
        self.assertIn("descriptor sets", mode["mode"])
        self.assertIn({"name": "acceleration structure", "outcome": "skipped", "detail": "the driver lacks rayQuery"},
                      mode["checks"])

    def test_fails_under_a_shim_though_all_compiles(self) -> None:
        for mode in self.report("nvk", "--timeout", "120", status=1)["modes"]:
            self.assertEqual({check["detail"] for check in mode["checks"] if check["outcome"] != "skipped"},
                             {"the device executes nothing, not even a copy between buffers"}, mode["mode"])

    def with_fault(self, fault: str) -> dict:
        layer = self.install_layer("VK_LAYER_TEST_faulty", BUILD / "tests/info/libfaulty_layer.so")
        return {"options": ["--layers", str(layer)], "status": 1, "env": {
            **NO_RAYS, **MESA_CACHE, "HEAPSHIM_FAULT": fault, "HEAPSHIM_ENABLE": "1",
            "VK_INSTANCE_LAYERS": f"VK_LAYER_TEST_faulty:{NO_RAYS['VK_INSTANCE_LAYERS']}"}}

    def test_survives_a_crash_and_a_hang(self) -> None:
        for fault, outcome, timeout in [("crash", "crashed", "120"), ("hang", "hung", "8")]:
            gpu = self.report("old", "--timeout", timeout, **self.with_fault(fault))
            default, sets = gpu["modes"]
            self.assertEqual({name: found for name, found in outcomes(default).items() if found != "skipped"},
                             {"inherited heaps": outcome})
            self.assertIn('the driver\'s "last" words ?', default["messages"])
            self.assertEqual((sets["result"], gpu["remedy"]["backend"]), ("right", "sets"))

    def test_the_advice_for_a_wrong_result_cures_it(self) -> None:
        faulty = self.with_fault("nothing")
        text = self.on_driver("old", INFO, "--test", "--timeout", "120", **faulty).out
        self.assertIn("wrong    inherited heaps: got nothing nothing nothing, expected 1064 1069 1071\n", text)
        self.assertRegex(text, r"time +\d+\.\d\d for drawing")
        self.write("vk_layer_settings.txt", "\n".join(re.findall("heapshim_descriptor_heap.*", text)))
        self.assertIn("descriptor sets", self.on_driver("old", INFO).out)

    def test_could_not_find_out(self) -> None:
        no_driver = {"VK_DRIVER_FILES": self.folder / "none.json"}
        self.assertIn("no Vulkan driver was found", self.execute(INFO, "--test", env=no_driver, status=2).err)
        report = json.loads(self.execute(INFO, "--json", env=no_driver, status=2).out)
        self.assertIn("no Vulkan driver", report["problem"])
        self.assertEqual(self.report("old", env={"HEAPSHIM_DISABLE": "1"}, status=2)["modes"], [])
        for arguments in (["--tset"], ["--test", "--timeout"], ["--test", "--timeout", "0"], ["--timeout", "5"]):
            self.assertIn("--timeout", self.execute(INFO, *arguments, status=2).err)

    def test_json_alone_runs_nothing(self) -> None:
        [gpu] = json.loads(self.on_driver("radv", INFO, "--json").out)["gpus"]
        self.assertEqual((gpu["heaps"], "modes" in gpu), ("native", False))

    def test_shaders_are_valid_for_vulkan_1_1(self) -> None:
        shaders = re.findall(r"uint32_t (\w+)\[\] = \{(.*)\}", (BUILD / "tools/shaders.c").read_text())
        self.assertGreater(len(shaders), 20)
        for name, words in shaders:
            module = self.write(name, b"".join(struct.pack("<I", int(word, 0)) for word in words.split(",")))
            self.execute(SDK / "bin/spirv-val", "--target-env", "vulkan1.1spv1.4", module)


if __name__ == "__main__":
    main()
