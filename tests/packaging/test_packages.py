"""An installation, the archive and the .deb each work on their own, wherever they are put."""

import re
from pathlib import Path

from user import BUILD, ENABLE, LOADERS, PROBE, ROOT, UserTest, main


class Packages(UserTest):
    def assert_self_contained(self, prefix: Path) -> None:
        checkout = re.compile(rf"(?<![\w.}}])({re.escape(str(ROOT))}|{re.escape(str(BUILD))})/".encode())
        mentions = [file for file in prefix.rglob("*") if file.is_file() and checkout.search(file.read_bytes())]
        self.assertEqual(mentions, [])

        share = prefix / "share"
        self.assert_draws_emulated(prefix / "bin/heapshim-example", None)
        self.assertIn("listed: 1", self.on_driver("old", PROBE, layers=share, env=ENABLE).out)
        for options in LOADERS.values():
            output = self.on_driver("old", PROBE, "layer", layers=share, options=options)
            self.assertRegex(output.out, f"loaded: {prefix}/lib.*/libVkLayer_heapshim.so")
        self.assertIn("emulated", self.on_driver("old", prefix / "bin/heapshim-info", layers=None).out)
        self.assertIn("version = 1", self.execute(prefix / "bin/heapshim-spirv", "--print-mappings").out)
        self.assertTrue((share / "doc/heapshim/LICENSE").is_file())

    def pack(self, generator: str, pattern: str) -> Path:
        self.execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", self.folder)
        [package] = self.folder.glob(pattern)
        return package

    def test_installation_can_be_moved(self) -> None:
        self.execute("cmake", "--install", BUILD, "--prefix", "first")
        self.assert_self_contained((self.folder / "first").rename(self.folder / "second place"))

    def test_archive(self) -> None:
        archive = self.pack("TGZ", "heapshim-*-linux-x86_64.tar.gz")
        self.execute("tar", "-xf", archive)
        self.assert_self_contained(self.folder / archive.name.removesuffix(".tar.gz"))

    def test_debian_package(self) -> None:
        package = self.pack("DEB", "heapshim_*_amd64.deb")
        depends = self.execute("dpkg-deb", "--field", package, "Depends").out
        self.assertEqual({item.split()[0] for item in depends.split(",")}, {"libc6", "libpng16-16", "libvulkan1"})
        self.execute("dpkg-deb", "--extract", package, "root")
        self.assert_self_contained(self.folder / "root/usr")


if __name__ == "__main__":
    main()
