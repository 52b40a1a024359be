"""The builds for Windows x64, run under Wine, and for 32-bit Linux. Neither meets a driver here."""

import errno
import json
import os
import re
import subprocess
from pathlib import Path

from binaries import assert_good_elf_guest, assert_good_windows_guest
from user import BUILD, ROOT, SDK, SPIRV, UserTest, Word, main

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
    def cross_build(self, flags: str, *options: Word) -> Path:
        """Builds without optimisation, which is quicker, and only makes the limit on size harder to meet."""
        self.execute("cmake", "-S", ROOT / "tests/packaging/cross", "-B", "work", "-G", "Ninja", *options,
                     f"-DHEAPSHIM_SDK={SDK}", "-DHEAPSHIM_WERROR=ON", f"-DCMAKE_C_FLAGS=-Wpedantic {flags}")
        self.execute("cmake", "--build", "work")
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
        rewriter = work / "heapshim/bin/heapshim-spirv"
        launcher = launcher_for_32_bits(rewriter)
        self.assertEqual(self.execute(*launcher, work / "negotiate", library), ("version 2, 32 bits\n" * 2, ""))
        self.execute(*launcher, work / "rewriter_tests")
        self.assert_rewrites_as_here(*launcher, rewriter)

    def start_wine(self) -> dict[str, Word]:
        """A server that stays spares each program its start. It belongs to this prefix alone.

        Wine keeps the host's VK_ variables from Windows programs, and hands them WINEVK_X as VK_X."""
        env = {"WINEPREFIX": self.write("wine/keep", "").parent, "WINEDEBUG": "-all"}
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

    def test_windows(self) -> None:
        work = self.cross_build("", "--toolchain", ROOT / "cmake/mingw-w64-x86_64.cmake")
        library = work / "heapshim/layer/VkLayer_heapshim.dll"
        assert_good_windows_guest(self, library)
        self.assert_manifest(work / "heapshim/json/bundle/VkLayer_heapshim.json", f".\\{library.name}", "64")

        wine = self.start_wine()
        output = self.execute(WINE, work / "negotiate.exe", f"Z:{library}", env={**wine, "WINEVK_MODE": "fast"})
        self.assertEqual(output.out, "version 2, 64 bits\n" * 2)
        self.assertEqual(output.err.count('heapshim: warning: VK_MODE: unknown value "fast"'), 2)
        self.assert_windows_settings(work / "print_settings.exe", wine)
        self.execute(WINE, work / "rewriter_tests.exe", env=wine)
        self.assert_rewrites_as_here(WINE, work / "heapshim/bin/heapshim-spirv.exe", env=wine)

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
