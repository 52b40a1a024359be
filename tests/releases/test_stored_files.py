"""What a release wrote opens today. The release is built from the repository's history, since only it can write the
binaries of the drivers that are installed now."""

import subprocess
import unittest
from pathlib import Path

from user import BUILD, MESA_CACHE, ROOT, SDK, SPIRV, UserTest, Word, main

RELEASE = "18e54b0"
RELEASE_FOLDER = BUILD / "tests/releases" / RELEASE
PROGRAM = BUILD / "tests/releases/release_tests"
FIRST_LAYOUT = {"VK_DESCRIPTOR_HEAP_DESCRIPTOR_LAYOUT": "0.1"}

SETTINGS_FILE = """# Every setting of the release.
heapshim_descriptor_heap.settings_version = 1
heapshim_descriptor_heap.force_enable = true
heapshim_descriptor_heap.mode = mixed
heapshim_descriptor_heap.log_level = info
heapshim_descriptor_heap.dump_dir = "dump #1"
"""


def build_release() -> None:
    source = RELEASE_FOLDER / "source"
    if not (source / "CMakeLists.txt").exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
        if archive.returncode != 0:
            raise unittest.SkipTest(f"this copy of the repository lacks the commit {RELEASE}")
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    for command in (["cmake", "-S", source, "-B", RELEASE_FOLDER, "-G", "Ninja", f"-DHEAPSHIM_SDK={SDK}",
                     "-DCMAKE_BUILD_TYPE=None"], ["cmake", "--build", RELEASE_FOLDER, "--target", "VkLayer_heapshim"]):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


class StoredFiles(UserTest):
    def setUp(self) -> None:
        super().setUp()
        build_release()

    def run_case(self, layers: Path, configuration: str, case: str, **env: Word) -> str:
        output = self.execute(ROOT / "scripts/run", "--layers", layers / "share", configuration, PROGRAM, case,
                              env={**MESA_CACHE, **env})
        self.assertIn(f"PASS {case}", output.out)
        return output.err

    def test_shader_binaries_restore_by_default_on_lavapipe(self) -> None:
        for configuration in ("old", "new-table", "new-direct", "new-mixed"):
            with self.subTest(configuration):
                self.run_case(RELEASE_FOLDER, configuration, "shaders.store")
                self.run_case(BUILD, configuration, "shaders.restore")
        self.run_case(BUILD, "new-sets", "shaders.are_incompatible")

    def test_shader_binaries_restore_under_the_first_layout(self) -> None:
        for configuration in ("radv-direct", "radv-table", "nvk"):
            with self.subTest(configuration):
                self.run_case(RELEASE_FOLDER, configuration, "shaders.store")
                self.run_case(BUILD, configuration, "shaders.restore", **FIRST_LAYOUT)
        self.run_case(BUILD, "nvk", "shaders.are_incompatible")

    def test_pipeline_binaries(self) -> None:
        self.run_case(RELEASE_FOLDER, "radv-table", "pipelines.store")
        self.run_case(BUILD, "radv-table", "pipelines.restore")
        self.run_case(BUILD, "radv-sets", "pipelines.are_incompatible")
        self.run_case(BUILD, "radv-sets", "pipelines.store")
        self.run_case(BUILD, "radv-sets", "pipelines.restore")
        self.run_case(BUILD, "radv-table", "pipelines.are_incompatible")

    def test_mapping_files_keep_every_line(self) -> None:
        for configuration in ("old", "new-direct", "nvk"):
            self.run_case(RELEASE_FOLDER, configuration, "shaders.store", VK_DESCRIPTOR_HEAP_DUMP_DIR="dump")
        files = sorted(self.folder.glob("dump/*.map"))
        self.assertGreaterEqual(len(files), 4)
        for file in files:
            printed = iter(self.execute(SPIRV, "-m", file, "--print-mappings").out.splitlines())
            lost = [line for line in file.read_text().splitlines() if line not in printed]
            self.assertEqual(lost, [])
            self.execute(SPIRV, file.with_suffix(".in.spv"), "-m", file, "-o", "again.spv")
            self.execute(SDK / "bin/spirv-val", "--target-env", "vulkan1.3", "--scalar-block-layout", "again.spv")

    def test_settings_file_has_the_same_effect(self) -> None:
        self.write("vk_layer_settings.txt", SETTINGS_FILE)
        for layers in (RELEASE_FOLDER, BUILD):
            messages = self.run_case(layers, "new", "shaders.store")
            self.assertIn("emulated: resources direct, samplers table", messages)
            self.assertNotIn("warning", messages)
            dumps = list(self.folder.glob("dump #1/*"))
            self.assertTrue(dumps)
            for dump in dumps:
                dump.unlink()


if __name__ == "__main__":
    main()
