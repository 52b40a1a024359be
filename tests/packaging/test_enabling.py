"""The ways to turn the layer on and off, with both loaders: installed, bundled, and both at once."""

import shutil

from user import BUILD, ENABLE, INFO, LAYER, LAYER_EXAMPLE, LIBRARY, LOADERS, PROBE, UserTest, main

WAYS = {
    "HEAPSHIM_ENABLE": (ENABLE, []),
    "VK_INSTANCE_LAYERS": ({"VK_INSTANCE_LAYERS": LAYER}, []),
    "ppEnabledLayerNames": ({}, ["layer"]),
    "all three": ({**ENABLE, "VK_INSTANCE_LAYERS": LAYER}, ["layer"]),
}
EACH_WAY = [(f"{way}, loader {loader}", env, arguments, options)
            for way, (env, arguments) in WAYS.items() for loader, options in LOADERS.items()]


class Installed(UserTest):
    def test_each_way_inserts_the_layer_once(self) -> None:
        for name, env, arguments, options in EACH_WAY:
            with self.subTest(name):
                output = self.on_driver("old", PROBE, *arguments, env=env, options=options)
                self.assertEqual(output.out.count(f"{LAYER}, emulated"), 1)
                self.assertIn("listed: 1\nsampler size: 4\n", output.out)
                self.assertEqual(output.err, "")

    def test_installing_alone_changes_nothing(self) -> None:
        for options in LOADERS.values():
            self.assertEqual(self.on_driver("old", PROBE, options=options).out, "listed: 0\n")

    def test_no_loader_warns_of_it(self) -> None:
        loud = {"VK_LOADER_DEBUG": "error,warn"}
        for options in LOADERS.values():
            for env in ({}, ENABLE, {"VK_LAYER_PATH": self.folder}):
                self.assertEqual(self.on_driver("old", PROBE, options=options, env={**loud, **env}).err, "")

    def test_each_manifest_works_without_the_other(self) -> None:
        for options in LOADERS.values():
            explicit = {"VK_ADD_LAYER_PATH": BUILD / "share/vulkan/explicit_layer.d"}
            self.assertIn("listed: 1", self.on_driver("old", PROBE, "layer", layers=None, options=options,
                                                      env=explicit).out)
            implicit = {**ENABLE, "VK_LAYER_PATH": self.folder}
            self.assertIn("listed: 1", self.on_driver("old", PROBE, options=options, env=implicit).out)

    def test_both_names_with_another_layer_between(self) -> None:
        for options in LOADERS.values():
            output = self.on_driver("old", PROBE, "validation", options=options, env=ENABLE)
            self.assertEqual((output.out.count(f"{LAYER}, emulated"), output.err), (1, ""))
            self.assertIn("sampler size: 4", output.out)

    def test_disable_beats_each_way(self) -> None:
        for name, env, arguments, options in EACH_WAY:
            with self.subTest(name):
                output = self.on_driver("old", PROBE, *arguments, env={**env, "HEAPSHIM_DISABLE": "1"}, options=options)
                self.assertIn("listed: 0\n", output.out)

    def test_validation_above_checks_the_applications_heap_calls(self) -> None:
        complaint = "VUID-vkWriteSamplerDescriptorsEXT-size"
        for options in LOADERS.values():
            self.assertNotIn("VUID", self.on_driver("old", PROBE, "validation", options=options).out)
            self.assertIn(complaint, self.on_driver("old", PROBE, "validation", "mistake", options=options).out)
        in_order = {"VK_INSTANCE_LAYERS": f"VK_LAYER_KHRONOS_validation:{LAYER}"}
        self.assertIn(complaint, self.on_driver("old", PROBE, "mistake", env=in_order).out)
        self.assert_draws_emulated(LAYER_EXAMPLE, BUILD / "share", env=in_order)

    def test_vulkaninfo_lists_each_extension_once(self) -> None:
        too_weak = {"VK_INSTANCE_LAYERS": "VK_LAYER_HEAPSHIM_probe", "HEAPSHIM_PROBE": "-bufferDeviceAddress"}
        for driver, env, count in [("old", {}, 1), ("new", {}, 1), ("asahi", {}, 1), ("old", too_weak, 0)]:
            with self.subTest(driver=driver, env=env):
                # Past its list of layers, which repeats their manifests.
                output = self.on_driver(driver, "vulkaninfo", env={**ENABLE, **env})
                device = output.out.partition("Device Properties and")[2]
                self.assertIn("VK_KHR_maintenance5 ", device)
                self.assertEqual(device.count("VK_EXT_descriptor_heap "), count)
                if count:
                    self.assertEqual(device.count("VK_KHR_shader_untyped_pointers "), 1)
                    self.assertRegex(device, r"descriptorHeap += true")


class Bundled(UserTest):
    def setUp(self) -> None:
        super().setUp()
        self.game = self.folder / "My G\xe4me"
        self.game.mkdir()
        for file in (LAYER_EXAMPLE, INFO, LIBRARY, BUILD / "json/bundle/VkLayer_heapshim.json"):
            shutil.copy(file, self.game)
        self.example = self.game / LAYER_EXAMPLE.name

    def test_needs_no_installation_and_no_variable(self) -> None:
        for options in LOADERS.values():
            self.assert_draws_emulated(self.example, None, options=options)
        self.assertIn("emulated", self.on_driver("old", self.game / INFO.name, layers=None).out)

    def test_is_found_through_a_link_and_beside_the_users_own_layers(self) -> None:
        link = self.folder / "shortcut"
        link.symlink_to(self.example)
        for variable in ("VK_LAYER_PATH", "VK_ADD_LAYER_PATH"):
            self.assert_draws_emulated(link, None, env={variable: self.folder / "other layers"})

    def test_installed_as_well_does_no_harm(self) -> None:
        added = {"VK_ADD_LAYER_PATH": self.game}
        for loader, options in LOADERS.items():
            for env in ({}, ENABLE):
                with self.subTest(loader=loader, env=env):
                    self.assert_draws_emulated(self.example, BUILD / "share", env=env, options=options)
                    output = self.on_driver("old", PROBE, "layer", env={**env, **added}, options=options)
                    self.assertEqual(output.out.count("tool: "), 1)
                    self.assertIn("listed: 1\n", output.out)


if __name__ == "__main__":
    main()
