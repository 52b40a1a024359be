"""The layer warns of an order of layers that cannot work."""

import shutil

from user import BUILD, ENABLE, LAYER, PROBE, UserTest, main

SHADER_OBJECT = "VK_LAYER_KHRONOS_shader_object"


class Order(UserTest):
    def warnings(self, library_name: str, *arguments: str, **env: str) -> str:
        """Debian has no package of Khronos' layer, so a stand-in takes its name."""
        library = shutil.copy(BUILD / "tests/info/libfaulty_layer.so", self.folder / library_name)
        options = ["--layers", str(self.install_layer(SHADER_OBJECT, library))]
        output = self.on_driver("old", PROBE, *arguments, options=options,
                                env={"VK_INSTANCE_LAYERS": SHADER_OBJECT, **env})
        self.assertIn("sampler size", output.out)
        return output.err

    def test_shader_objects_emulated_beneath_descriptor_buffers(self) -> None:
        name = "libVkLayer_khronos_shader_object.so"
        self.assertIn(f"warning: {SHADER_OBJECT} lies beneath heapshim",
                      self.warnings(name, "shader_objects", **ENABLE))
        # Neither of the two cures, nor a program without shader objects, nor another layer gets one.
        self.assertEqual(self.warnings(name, "shader_objects", VK_INSTANCE_LAYERS=f"{SHADER_OBJECT}:{LAYER}"), "")
        self.assertEqual(self.warnings(name, "shader_objects", "backend=sets", **ENABLE), "")
        self.assertEqual(self.warnings(name, **ENABLE), "")
        self.assertEqual(self.warnings("libother.so", "shader_objects", **ENABLE), "")


if __name__ == "__main__":
    main()
