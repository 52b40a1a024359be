"""The builds for Windows x64, which runs under Wine, and for 32-bit Linux, macOS and Android, which meet no driver."""

import errno
import json
import os
import re
import subprocess
from pathlib import Path

from binaries import assert_good_elf_guest, assert_good_windows_guest, assert_only_prefixed_names
from user import BUILD, LAYER, ROOT, SDK, SPIRV, UserTest, Word, main

WINE = "/usr/lib/wine/wine64"
WINE_SERVER = "/usr/lib/wine/wineserver64"
SHIPPED_FOLDERS = ("layer", "spirv_rewrite", "text", "tools")


def launcher_for_32_bits(program: Path) -> list[str]:
    """Some kernels cannot execute 32-bit programs."""
    try:
        subprocess.run([program, "--help"], capture_output=True)
    except OSError as error:
        if error.errno != errno.ENOEXEC:
            raise
        return ["qemu-i386"]
    return []


class Ports(UserTest):
    def cross_build(self, flags: str, *options: Word, env: dict[str, Word] | None = None) -> Path:
        """Builds with the least optimisation, which is quick, and near enough to a release for the limit on size."""
        self.execute("cmake", "-S", ROOT / "tests/packaging/cross", "-B", "work", "-G", "Ninja", *options,
                     f"-DHEAPSHIM_SDK={SDK}", "-DHEAPSHIM_WERROR=ON", f"-DCMAKE_C_FLAGS=-O1 -Wpedantic {flags}",
                     env=env)
        self.execute("cmake", "--build", "work", env=env)
        return self.folder / "work"

    def assert_manifest(self, path: Path, library: str, bits: str) -> None:
        layer = json.loads(path.read_text())["layer"]
        self.assertEqual((layer["library_path"], layer["library_arch"]), (library, bits))

    def assert_rewrites_as_here(self, *command: Word, env: dict[str, Word] | None = None) -> None:
        """The rewriter's other tests need a driver. What they show holds there too, if the words are the same."""
        shaders = sorted((BUILD / "tests/shaders/rewriter").glob("*.spv"))
        self.assertGreater(len(shaders), 10)
        for shader in [shader for shader in shaders if shader.stem != "entry_points"]:
            arguments = [shader, "--checks=all", "--map=binding_count=64,source=push_index,heap_index_stride=16", "-o"]
            self.execute(SPIRV, *arguments, "here.spv")
            self.execute(*command, *arguments, "there.spv", env=env)
            self.assertTrue((self.folder / "here.spv").read_bytes() == (self.folder / "there.spv").read_bytes(), shader)

    def test_32_bit_linux(self) -> None:
        work = self.cross_build("-m32")
        library = work / "heapshim/layer/libVkLayer_heapshim.so"
        assert_good_elf_guest(self, library)
        self.assert_manifest(work / "heapshim/json/bundle/VkLayer_heapshim_32.json", f"./{library.name}", "32")
        assert_only_prefixed_names(self, work / "heapshim/lib/libheapshim.a")
        rewriter = work / "heapshim/bin/heapshim-spirv"
        launcher = launcher_for_32_bits(rewriter)
        self.assertEqual(self.execute(*launcher, work / "negotiate", library), ("version 2, 32 bits\n" * 2, ""))
        self.execute(*launcher, work / "rewriter_tests")
        self.assert_rewrites_as_here(*launcher, rewriter)

    def start_wine(self) -> dict[str, Word]:
        """A server that stays spares each program its start. It belongs to this prefix alone.

        Wine keeps the host's VK_ variables from Windows programs, and hands them WINEVK_X as VK_X."""
        env = {"WINEPREFIX": self.write("wine/keep", "").parent, "WINEDEBUG": "-all", "DISPLAY": self.start_display(),
               "VK_DRIVER_FILES": SDK / "drivers/old.json"}
        quiet = {"env": {**env, "HOME": self.folder, "PATH": os.defpath}, "stdout": subprocess.DEVNULL,
                 "stderr": subprocess.DEVNULL}
        subprocess.run([WINE_SERVER, "--persistent"], check=True, **quiet)
        self.addCleanup(subprocess.run, [WINE_SERVER, "--kill"], **quiet)
        subprocess.run([WINE, "wineboot"], check=True, **quiet)
        return env

    def assert_windows_settings(self, program: Path, wine: dict[str, Word]) -> None:
        self.assertIn("dump_dir=\u5806\n", self.execute(WINE, program, env={**wine, "WINEVK_DUMP_DIR": "\u5806"}).out)
        self.write("vk_layer_settings.txt", "heapshim_descriptor_heap.mode = table\r\n".encode("utf-16"))
        self.assertIn("mode=table\n", self.execute(WINE, program, env=wine).out)
        registered = self.write("\u5806/settings.txt", "heapshim_descriptor_heap.mode = mixed")
        self.execute(WINE, "reg", "add", r"HKLM\Software\Khronos\Vulkan\Settings", "/v", f"Z:{registered}",
                     "/t", "REG_DWORD", "/d", "0", env=wine)
        self.assertIn("mode=mixed\n", self.execute(WINE, program, env=wine).out)

    def assert_linked_in_library_works(self, info: Path, wine: dict[str, Word]) -> None:
        """Wine's own vulkan-1.dll loads no layers, so the self-test falls back on the library."""
        [gpu] = json.loads(self.execute(WINE, info, "--test", "--json", "--timeout", "120", env=wine).out)["gpus"]
        self.assertIn("built into this program", gpu["layer"])
        self.assertEqual([mode["result"] for mode in gpu["modes"]], ["right", "right"])

    def test_windows(self) -> None:
        work = self.cross_build("", "--toolchain", ROOT / "cmake/mingw-w64-x86_64.cmake")
        library = work / "heapshim/layer/VkLayer_heapshim.dll"
        assert_good_windows_guest(self, library)
        self.assert_manifest(work / "heapshim/json/bundle/VkLayer_heapshim.json", f".\\{library.name}", "64")
        assert_only_prefixed_names(self, work / "heapshim/lib/libheapshim.a", "x86_64-w64-mingw32-nm")

        wine = self.start_wine()
        self.assert_linked_in_library_works(work / "heapshim/bin/heapshim-info.exe", wine)
        output = self.execute(WINE, work / "negotiate.exe", f"Z:{library}", env={**wine, "WINEVK_MODE": "fast"})
        self.assertEqual(output.out, "version 2, 64 bits\n" * 2)
        self.assertEqual(output.err.count('heapshim: warning: VK_MODE: unknown value "fast"'), 2)
        self.assert_windows_settings(work / "print_settings.exe", wine)
        self.execute(WINE, work / "rewriter_tests.exe", env=wine)
        self.assert_rewrites_as_here(WINE, work / "heapshim/bin/heapshim-spirv.exe", env=wine)

    def test_android_with_its_system_mocked(self) -> None:
        library = BUILD / "tests/packaging/libandroid_layer.so"
        assert_good_elf_guest(self, library, [
            "vkEnumerateDeviceExtensionProperties", "vkEnumerateDeviceLayerProperties",
            "vkEnumerateInstanceExtensionProperties", "vkEnumerateInstanceLayerProperties", "vkGetDeviceProcAddr",
            "vkGetInstanceProcAddr"])
        properties = {"debug.vulkan.heapshim_descriptor_heap.log_level": "debug", "debug.vulkan.log_level": "none",
                      "debug.vulkan.descriptor_heap.backend": "sets"}
        described, *log = self.execute(library.with_name("android_loader"), library, env=properties).out.splitlines()
        manifest = json.loads((BUILD / "json/bundle/VkLayer_heapshim.json").read_text())["layer"]
        extensions = [item["name"] for item in manifest["instance_extensions"] + manifest["device_extensions"]]
        self.assertCountEqual(described.split(), [LAYER, manifest["implementation_version"], *extensions,
                                                  "VK_KHR_maintenance5", "VK_KHR_extended_flags"])
        self.assertIn("log 5 heapshim: heapshim: debug: debug.vulkan.descriptor_heap.backend: backend = sets", log)

    def test_macos_builds(self) -> None:
        zig = SDK.parent / "zig/zig"
        if not (zig.exists() and os.environ.get("HEAPSHIM_TEST_FULL")):
            self.skipTest("the build for macOS needs `scripts/setup macos`, and HEAPSHIM_TEST_FULL=1")
        work = self.cross_build("", "--toolchain", ROOT / "cmake/zig-macos-arm64.cmake", env={"ZIG": zig})
        library = work / "heapshim/layer/libVkLayer_heapshim.dylib"
        for binary in (library, work / "heapshim/bin/heapshim-info"):
            self.assertIn("Mach-O 64-bit arm64", self.execute("file", binary).out)
        needed = self.execute("llvm-objdump", "--macho", "--dylibs-used", library).out
        self.assertEqual(set(re.findall(r"(\w+)[.\w]* \(compat", needed)) - {library.stem}, {"libSystem"})
        entry = "_vkNegotiateLoaderLayerInterfaceVersion"
        self.assertIn(entry, self.execute("llvm-objdump", "--macho", "--exports-trie", library).out.split())
        # Zig's linker exports private names too, so only the objects show what Apple's would export.
        symbols = self.execute("llvm-nm", "-m", "--defined-only", *(work / "heapshim/layer").rglob("*.o")).out
        self.assertEqual(re.findall(r"\) external (\S+)", symbols), [entry])
        assert_only_prefixed_names(self, work / "heapshim/lib/libheapshim.a", "llvm-nm", "_heapshim_")
        self.assert_manifest(work / "heapshim/json/bundle/VkLayer_heapshim.json", f"./{library.name}", "64")

    def test_gnu_extensions_are_hidden_from_msvc(self) -> None:
        """-Wpedantic lets names with two underscores through. Each must stand under a test for the compiler."""
        for file in [file for folder in SHIPPED_FOLDERS for file in (ROOT / folder).rglob("*.[ch]")]:
            conditions = []
            for number, line in enumerate(file.read_text().splitlines(), 1):
                if line.startswith("#if"):
                    conditions.append(line)
                elif line.startswith("#endif"):
                    conditions.pop()
                elif re.search(r"\b(__(attribute__|builtin|atomic|sync|typeof|thread|int128|extension)|_Atomic)", line):
                    self.assertRegex(" ".join(conditions), "__GNUC__|__MINGW32__|_MSC_VER", f"{file}:{number}")


if __name__ == "__main__":
    main()
