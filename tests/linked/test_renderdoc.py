"""RenderDoc 1.24 captures the example beneath heapshim, on RADV under its shim."""

import re
import shutil
import subprocess
from collections import Counter

from user import BUILD, ENABLE, EXAMPLE, INFO, LAYER, LAYER_EXAMPLE, LOADERS, PROBE, SDK, UserTest, main

UNPACKED = SDK.parent / "bookworm/usr"
# RenderDoc listens on a port, so it gets a network of its own.
ISOLATED = ["unshare", "--net", "--map-root-user"]


class RenderDoc(UserTest):
    def setUp(self) -> None:
        super().setUp()
        if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
            self.skipTest("this system does not allow `unshare --net`, which keeps RenderDoc's port private")
        manifest = (UNPACKED / "share/vulkan/implicit_layer.d/renderdoc_capture.json").read_text()
        self.write("share/vulkan/implicit_layer.d/renderdoc.json", manifest.replace('"/usr/', f'"{UNPACKED}/'))

    def run_beside(self, *command, driver: str = "radv", options: tuple[str, ...] = (), status: int = 0,
                   **env) -> tuple[str, str]:
        """RenderDoc's manifest is found first, which puts it above an implicit heapshim."""
        variables = {"ENABLE_VULKAN_RENDERDOC_CAPTURE": "1", "RENDERDOC_TEMP": self.folder,
                     "LD_LIBRARY_PATH": f"{UNPACKED}/lib:{UNPACKED}/lib/x86_64-linux-gnu", **env}
        return self.on_driver(driver, *command, layers=self.folder / "share", env=variables, status=status,
                              options=["--layers", str(BUILD / "share"), "--under", " ".join(ISOLATED), *options])

    def capture(self, example, **env) -> bytes:
        # The capture lists every slot of the table, so a small one saves time.
        out, err = self.run_beside(example, VK_DESCRIPTOR_HEAP_TABLE_SIZE="1", **env)
        self.assertIn("descriptor sets", out)
        self.assertEqual(err, "")
        [capture] = self.folder.glob("RenderDoc/*.rdc")
        self.run_beside(UNPACKED / "bin/renderdoccmd", "convert", "-f", capture, "-c", "zip.xml", "-o", "frame.zip.xml")
        capture.unlink()
        return (self.folder / "frame.zip.xml").read_bytes()

    def assert_shows_the_frame(self, xml: bytes) -> None:
        calls = Counter(re.findall(rb'<chunk [^>]*name="(\w+)"', xml))
        self.assertEqual((calls[b"vkCmdDraw"], calls[b"vkCreateGraphicsPipelines"]), (129, 2))
        names = {handle: name.decode() for handle, name in re.findall(
            rb'name="Object"[^>]*>(\d+)</ResourceId>\s*<string name="ObjectName"[^>]*>([^<]*)<', xml)}

        def named(kind: bytes) -> set[str]:
            handles = re.findall(rb'name="%s" typename="Vk\w+"[^>]*>(\d+)<' % kind, xml)
            return {names.get(handle, "") for handle in handles}

        marbles = {f"marble {number}" for number in range(256)}
        self.assertLessEqual(marbles, named(b"Image"))
        self.assertLessEqual(marbles, named(b"View"))
        self.assertIn("marble sampler", named(b"Sampler"))

    def test_linked_in(self) -> None:
        self.assert_shows_the_frame(self.capture(EXAMPLE))
        shutil.unpack_archive(self.folder / "frame.zip", self.folder / "buffers")
        buffers = [file.read_bytes() for file in (self.folder / "buffers").iterdir()]
        shaders = b"".join(code for code in buffers if code.startswith(b"\x03\x02\x23\x07"))
        for name in (b"texture_index", b"marble_shade", b"paint"):
            self.assertIn(name, shaders)

    def test_as_a_layer(self) -> None:
        self.assert_shows_the_frame(self.capture(LAYER_EXAMPLE, **ENABLE, XDG_CONFIG_DIRS=BUILD / "share"))

    def test_no_heaps_where_it_withholds_device_addresses(self) -> None:
        out, _ = self.run_beside(INFO, driver="old", status=1, **ENABLE, XDG_CONFIG_DIRS=BUILD / "share")
        self.assertIn("unsupported: lacks bufferDeviceAddress", out)

    def test_wrong_order_gets_a_warning_whose_advice_works(self) -> None:
        for options in LOADERS.values():
            out, err = self.run_beside(PROBE, options=options, **ENABLE)
            self.assertIn("listed: 0", out)
            self.assertIn("heapshim: warning: RenderDoc lies above heapshim", err)
        out, err = self.run_beside(PROBE, VK_INSTANCE_LAYERS=f"{LAYER}:VK_LAYER_RENDERDOC_Capture")
        self.assertEqual(("listed: 1" in out, err), (True, ""))


if __name__ == "__main__":
    main()
