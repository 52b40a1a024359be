"""Other CMake projects take heapshim, with an ordinary Vulkan SDK and no ./dev."""

import re
import shutil

from user import BUILD, ENABLE, LAYER_EXAMPLE, ROOT, SDK, UserTest, main

WITH_SDK = {"VULKAN_SDK": SDK}


class Consumers(UserTest):
    def test_find_package(self) -> None:
        self.execute("cmake", "--install", BUILD, "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.execute("cmake", "-S", prefix / "share/doc/heapshim/docs/example", "-B", "game", "-G", "Ninja",
                     f"-DCMAKE_PREFIX_PATH={prefix}", env=WITH_SDK)
        self.execute("cmake", "--build", "game")
        shutil.rmtree(prefix)
        self.assert_draws_emulated(self.folder / "game/heapshim-example", None)

    def test_pkg_config_and_volk(self) -> None:
        self.execute("cmake", "--install", BUILD, "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        [package] = prefix.rglob("heapshim.pc")
        flags = self.execute("pkg-config", "--cflags", "--libs", "heapshim", env={"PKG_CONFIG_PATH": package.parent})
        self.execute("cc", ROOT / "tests/packaging/volk_program.c", f"-I{SDK}/include",
                     f"-I{SDK.parent}/sid-amd64/usr/include", *flags.out.split(), "-o", "game")
        shutil.rmtree(prefix)
        for driver, size in [("old", 4), ("swiftshader", 16), ("new", 32)]:
            output = self.on_driver(driver, self.folder / "game", layers=None)
            self.assertEqual(output.out, f"sampler size: {size}\n", driver)

    def test_fetch_content_then_delete_the_checkout(self) -> None:
        # A repository of its own, since the working tree may hold changes that are not committed.
        shutil.copytree(ROOT, self.folder / "origin", ignore=lambda folder, names: [
            name for name in names if folder == str(ROOT) and name.startswith((".", "build", "tests"))])
        git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        self.execute(*git, "init", "--initial-branch=main")
        self.execute(*git, "add", "--all")
        self.execute(*git, "commit", "--message=Snapshot")

        self.execute("cmake", "-S", ROOT / "tests/packaging/fetch_content", "-B", "work", "-G", "Ninja",
                     f"-DHEAPSHIM_URL={(self.folder / 'origin').as_uri()}", env=WITH_SDK)
        self.execute("cmake", "--build", "work", "--target", "heapshim-example", "launcher")
        self.execute("cmake", "--install", "work", "--prefix", "shipped")
        shipped = sorted(file.name for file in (self.folder / "shipped").rglob("*") if file.is_file())
        self.assertEqual(shipped, ["VkLayer_heapshim.json", "heapshim-example", "libVkLayer_heapshim.so"])
        self.assertTrue((self.folder / "work/libVkLayer_heapshim.so").is_file())

        # The same build serves to check heapshim's own installation, with everything that it came from gone.
        self.execute("cmake", "work", "-DHEAPSHIM_INSTALL=ON", "-DFETCHCONTENT_UPDATES_DISCONNECTED=ON")
        self.execute("cmake", "--build", "work")
        self.execute("cmake", "--install", "work/_deps/heapshim-build", "--prefix", "installed")
        shutil.rmtree(self.folder / "origin")
        shutil.rmtree(self.folder / "work")
        self.assert_draws_emulated(self.folder / "shipped/game/heapshim-example", None)
        self.assert_draws_emulated(shutil.copy(LAYER_EXAMPLE, self.folder / "shipped/bundle"), None)
        self.assert_draws_emulated(LAYER_EXAMPLE, self.folder / "installed/share", env=ENABLE)

    def test_tests_configure_without_the_example_option(self) -> None:
        self.execute("cmake", "-S", ROOT, "-B", "work", "-G", "Ninja", "-DHEAPSHIM_BUILD_TESTS=ON",
                     f"-DHEAPSHIM_SDK={SDK}")
        self.assertIn("packaging.example", self.execute("ctest", "--test-dir", "work", "--show-only").out)
        self.assertNotIn("bin/heapshim-example", (self.folder / "work/cmake_install.cmake").read_text())

    def test_old_headers_are_refused_with_the_version_needed(self) -> None:
        header = (SDK / "include/vulkan/vulkan_core.h").read_text()
        self.write("old/include/vulkan/vulkan_core.h", re.sub(r"(#define VK_HEADER_VERSION) \d+", r"\1 339", header))
        configure = ["cmake", "-S", ROOT, "-B", "work", "-G", "Ninja"]
        message = " ".join(self.execute(*configure, env={"VULKAN_SDK": self.folder / "old"}, status=1).err.split())
        self.assertRegex(message, "needs the headers of Vulkan SDK 1.4.340 or later, but .* are version 1.4.339")
        # Following the advice works in the same build folder.
        self.execute(*configure, env=WITH_SDK)


if __name__ == "__main__":
    main()
