"""The library is loaded into other people's programs, and must not disturb them."""

from binaries import assert_good_elf_guest, assert_only_prefixed_names
from user import BUILD, ENABLE, LIBRARY, LOADERS, PROBE, UserTest, main


class Guest(UserTest):
    def test_dependencies_exports_and_size(self) -> None:
        assert_good_elf_guest(self, LIBRARY)

    def test_archive_adds_only_its_own_names(self) -> None:
        assert_only_prefixed_names(self, BUILD / "lib/libheapshim.a")

    def test_loader_unloads_and_reloads_it_in_silence(self) -> None:
        for options in LOADERS.values():
            output = self.on_driver("old", PROBE, "again", env=ENABLE, options=options)
            self.assertEqual(output.out.count(f"loaded: {LIBRARY}"), 3)
            self.assertEqual(output.out.count("sampler size: 4"), 3)
            self.assertNotIn("still loaded", output.out)
            self.assertEqual(output.err, "")

    def test_unloading_leaves_no_memory_behind(self) -> None:
        output = self.execute("valgrind", "--quiet", "--error-exitcode=1", "--leak-check=full", "--show-leak-kinds=all",
                              "--keep-debuginfo=yes", BUILD / "tests/packaging/negotiate", LIBRARY)
        self.assertEqual(output.out, "version 2, 64 bits\n" * 2)
        self.assertNotIn("heapshim", output.err)

    def test_vkcube_runs_as_before(self) -> None:
        display = {"DISPLAY": self.start_display()}
        command = ["vkcube", "--wsi", "xcb", "--c", "20"]
        for driver, env in [("old", ENABLE), ("new", {**ENABLE, "VK_DESCRIPTOR_HEAP_FORCE_ENABLE": "true"})]:
            before = self.on_driver(driver, *command, env=display, options=["--validate"])
            self.assertEqual(self.on_driver(driver, *command, env={**display, **env}, options=["--validate"]), before)
        traced = self.on_driver("old", *command, env={**display, **ENABLE, "VK_LOADER_DEBUG": "layer"})
        self.assertIn('Inserted device layer "VK_LAYER_HEAPSHIM_descriptor_heap_implicit"', traced.err)


if __name__ == "__main__":
    main()
