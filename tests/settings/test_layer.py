"""Settings, messages, tool properties, heapshim-info and dump_dir, through the real loaders and the layer."""

import shutil

from user import ENABLE, EXAMPLE, INFO, LAYER, LOADERS, PROBE, SPIRV, UserTest, main

FORCE = {**ENABLE, "VK_DESCRIPTOR_HEAP_FORCE_ENABLE": "true"}


class Settings(UserTest):
    def test_each_source_reaches_the_layer_in_its_order(self) -> None:
        for loader, options in LOADERS.items():
            def modes(**env: str) -> str:
                return self.on_driver("new", PROBE, "layer", "force_enable=true", "mode=table", options=options,
                                      env=env).out

            with self.subTest(loader):
                self.assertIn("emulated: resources table, samplers table", modes())
                file = self.write("vk_layer_settings.txt", "heapshim_descriptor_heap.mode = direct")
                self.assertIn("emulated: resources direct, samplers direct", modes())
                self.assertIn("emulated: resources direct, samplers table", modes(VK_DESCRIPTOR_HEAP_MODE="mixed"))
                file.unlink()


class Messages(UserTest):
    def test_messengers_hear_the_layer_whatever_the_log_level(self) -> None:
        for loader, options in LOADERS.items():
            with self.subTest(loader):
                output = self.on_driver("old", PROBE, "layer", "messengers", "mode=fast", "log_level=none",
                                        options=options)
                self.assertEqual(output.out.count('chained messenger: 0x100 VK_EXT_layer_settings: unknown value'), 1)
                self.assertRegex(output.out, "created messenger: 0x10 .*resources table")
                self.assertEqual(output.err, "")

    def test_info_level_names_the_choice_in_one_line(self) -> None:
        output = self.on_driver("old", PROBE, "layer", "log_level=info")
        self.assertRegex(output.err, r"\Aheapshim: info: .*resources table, samplers table.*\n\Z")

    def test_layer_is_a_tool(self) -> None:
        version = self.execute(INFO, "--version").out.split()[1]
        output = self.on_driver("old", PROBE, env=ENABLE)
        self.assertIn(f"tool: heapshim {version}, {LAYER}, emulated", output.out)


class Info(UserTest):
    def test_verdict_for_each_driver(self) -> None:
        for driver, env, verdict, status in [
            ("old", {}, "emulated: resources table, samplers table", 0),
            ("new", {}, "native", 0),
            ("new", FORCE, "emulated: resources direct, samplers direct", 0),
            ("radv", {}, "native", 0),
            ("nvk", {}, "emulated: resources direct", 0),
            ("turnip", {}, "emulated: resources .*, samplers table", 0),
            ("asahi", {}, "emulated: .*on descriptor sets .*VK_EXT_descriptor_buffer", 0),
            ("old", {"VK_DESCRIPTOR_HEAP_BACKEND": "sets"}, "emulated: .*on descriptor sets", 0),
            ("old", {"HEAPSHIM_DISABLE": "1"}, "unsupported: .*HEAPSHIM_DISABLE", 1),
        ]:
            with self.subTest(driver=driver, env=env):
                output = self.on_driver(driver, INFO, layers=None, env=env, status=status)
                self.assertRegex(output.out, rf"\AGPU 0: .+\n  Driver: .*Mesa.*\n  Layer: .+\n  Heaps:  {verdict}")

    def test_verdict_is_what_a_device_does(self) -> None:
        # The driver's arrays turn out to have another stride than it has said.
        lying = {**FORCE, **ENABLE, "VK_INSTANCE_LAYERS": "VK_LAYER_HEAPSHIM_probe",
                 "HEAPSHIM_PROBE": "samplerDescriptorSize=16"}
        output = self.on_driver("new", INFO, env=lying)
        self.assertRegex(output.out, "Heaps:  emulated: resources table, samplers table.*cannot lay descriptor arrays")

    def test_old_loader(self) -> None:
        self.assertIn("emulated", self.on_driver("old", INFO, layers=None, options=LOADERS["1.3.239"]).out)

    def test_says_what_is_missing(self) -> None:
        lonely = shutil.copy(INFO, self.folder)
        self.assertIn(f"cannot find or load {LAYER}", self.on_driver("old", lonely, layers=None, status=2).err)
        no_driver = {"VK_DRIVER_FILES": self.folder / "none.json"}
        self.assertIn("no Vulkan driver was found", self.execute(INFO, env=no_driver, status=2).err)


class Dumps(UserTest):
    def test_command_repeats_each_rewrite_exactly(self) -> None:
        for driver, mode in [("old", "table"), ("new", "direct"), ("new", "mixed")]:
            folder = self.folder / "not yet made" / mode
            self.on_driver(driver, EXAMPLE,
                           env={**FORCE, "VK_DESCRIPTOR_HEAP_MODE": mode, "VK_DESCRIPTOR_HEAP_DUMP_DIR": folder})
            self.assertEqual(len(list(folder.glob("*.map"))), 4)
            for mappings in folder.glob("*.map"):
                before, after = mappings.with_suffix(".in.spv"), mappings.with_suffix(".out.spv")
                self.execute(SPIRV, before, "--mappings", mappings, "-o", "again.spv")
                self.assertEqual((self.folder / "again.spv").read_bytes(), after.read_bytes())
                self.assertNotEqual(before.read_bytes(), after.read_bytes())

    def test_unwritable_folder_only_warns(self) -> None:
        folder = self.write("file", "") / "folder"
        output = self.on_driver("old", EXAMPLE, env={**ENABLE, "VK_DESCRIPTOR_HEAP_DUMP_DIR": folder})
        self.assertIn(f"warning: dump_dir: cannot write {folder}", output.err)


if __name__ == "__main__":
    main()
