"""The example draws the same picture through the linked-in library as on native heaps."""

import subprocess

from user import BUILD, EXAMPLE, LAYER_EXAMPLE, UserTest, main

WIDTH, HEIGHT = 1440, 560


class Example(UserTest):
    def draw(self, driver: str, heaps: str, **env: str) -> bytes:
        output = self.on_driver(driver, EXAMPLE, "picture.png", layers=None, env=env, options=["--validate"])
        self.assertRegex(output.out, rf"\ADriver: .+\nHeaps: +{heaps}.*\nPicture: picture.png\n\Z")
        self.assertEqual(output.err, "")
        pixels = subprocess.check_output([BUILD / "tests/packaging/png_to_rgb", self.folder / "picture.png"])
        self.assertEqual(len(pixels), 3 * WIDTH * HEIGHT)
        return pixels

    def test_picture_equals_the_native_one(self) -> None:
        native = self.draw("new", "native")
        middle_row = native[3 * WIDTH * (HEIGHT // 2):][:3 * WIDTH]
        left, right = middle_row[:3 * WIDTH // 2], middle_row[3 * WIDTH // 2:]
        self.assertGreater(sum(left[0::3]), 1.3 * sum(left[2::3]), "the direct half has the warm textures")
        self.assertGreater(sum(right[2::3]), 1.3 * sum(right[0::3]), "the mapped half has the cool textures")

        for mode in ("table", "direct", "mixed"):
            forced = self.draw("new", "emulated", VK_DESCRIPTOR_HEAP_FORCE_ENABLE="true", VK_DESCRIPTOR_HEAP_MODE=mode)
            self.assertTrue(forced == native, f"the picture differs in {mode} mode")
        # Another version of the driver may round differently.
        older = self.draw("old", "emulated")
        self.assertLessEqual(max(abs(a - b) for a, b in zip(older, native)), 2)
        for driver, expected in [("new", native), ("old", older)]:
            on_sets = self.draw(driver, "emulated.*descriptor sets", VK_DESCRIPTOR_HEAP_FORCE_ENABLE="true",
                                VK_DESCRIPTOR_HEAP_BACKEND="sets")
            self.assertTrue(on_sets == expected, f"the picture differs on descriptor sets, on the {driver} driver")

    def test_without_heapshim_it_names_the_extension(self) -> None:
        for program, env in [(LAYER_EXAMPLE, {}), (EXAMPLE, {"HEAPSHIM_DISABLE": "1"})]:
            self.assertIn("VK_EXT_descriptor_heap is missing", self.on_driver("old", program, env=env, status=1).err)


if __name__ == "__main__":
    main()
