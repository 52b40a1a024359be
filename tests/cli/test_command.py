"""heapshim-spirv's flags, exit statuses and errors. tests/rewriter checks what the rewrites mean."""

from user import BUILD, SDK, SPIRV, UserTest, main

SHADER = BUILD / "tests/shaders/cli/texture.frag.spv"
TEXTURE = ["--map", "set=2,binding=3,source=push_index,heap_offset=4096,heap_index_stride=16"]
BUFFER = ["--map=source=constant_offset, heap_offset=32"]


class Command(UserTest):
    def rewrite(self, *arguments: str) -> bytes:
        self.assertEqual(self.execute(SPIRV, SHADER, "-o", "out.spv", *arguments), ("", ""))
        self.execute(SDK / "bin/spirv-val", "--target-env", "vulkan1.3", "--scalar-block-layout", "out.spv")
        return (self.folder / "out.spv").read_bytes()

    def test_flags_and_a_file_give_the_same_module(self) -> None:
        flags = [*TEXTURE, *BUFFER, "--checks", "storage_buffers", "-e", "main", "--stage=fragment"]
        self.write("a.map", self.execute(SPIRV, "--print-mappings", *flags).out)
        self.assertEqual(self.rewrite(*flags), self.rewrite("--mappings", "a.map"))

    def test_padded_samplers_are_indexed_by_the_drivers_stride(self) -> None:
        def with_target(target: str) -> bytes:
            return self.rewrite("--map", "set=2,binding=3,source=constant_offset,sampler_heap_offset=48", *BUFFER,
                                "--target", f"direct_samplers=true,{target}")

        self.assertEqual(with_target("sampler_size=16,sampler_stride=4"), with_target("sampler_size=4"))
        self.assertNotEqual(with_target("sampler_size=16,sampler_stride=4"), with_target("sampler_size=16"))

    def test_each_flag_reaches_the_rewriter(self) -> None:
        modules = [self.rewrite(*TEXTURE, *flags) for flags in (
            BUFFER,
            ["--map", "source=push_address"],
            [*BUFFER, "--checks", "all"],
            [*BUFFER, "--target", "direct_resources=true"],
        )]
        self.assertEqual(len({SHADER.read_bytes(), *modules}), 5)
        self.assertEqual(self.rewrite("--no-heaps"), SHADER.read_bytes())

    def test_flags_override_the_file_wherever_they_stand(self) -> None:
        self.write("a.map", "version = 1\nstage = vertex\n[target]\nimage_size = 32\nbuffer_size = 64\n"
                            "[specialization]\nconstant_id = 7\nvalue = 1\n"
                            "[specialization]\nconstant_id = 8\nvalue = 2")
        printed = self.execute(SPIRV, "--stage", "mesh", "--target", "image_size=64", "--specialize", "7=0x10",
                               "-m", "a.map", "--print-mappings").out
        for text in ("stage = mesh\n", "image_size = 64\nbuffer_size = 64\n", "constant_id = 7\nvalue = 16\n",
                     "constant_id = 8\nvalue = 2\n"):
            self.assertIn(text, printed)
        self.assertEqual(printed.count("constant_id = 7"), 1)

    def test_help_and_version(self) -> None:
        self.assertTrue(self.execute(SPIRV, "--help").out.startswith("Usage: heapshim-spirv"))
        self.assertRegex(self.execute(SPIRV, "--version").out, r"\Aheapshim-spirv \d+\.\d+\.\d+\n\Z")

    def test_bad_command_lines(self) -> None:
        for arguments, message in [
            ([], "no input file"),
            (["a.spv"], "no output file; name one with -o"),
            (["a.spv", "b.spv"], "only one input, but both a.spv and b.spv are given"),
            (["a.spv", "-o"], "-o needs a value"),
            (["--fast"], "unknown option --fast"),
            (["--no-heaps=1"], "--no-heaps takes no value"),
            (["--print-mappings", "--map", "set=1"], "--map: this [mapping] lacks its source"),
            (["--print-mappings", "--map", "push_data"], '--map: "push_data" lacks its "=VALUE"'),
            (["--print-mappings", "--stage", "pixel"], '--stage: unknown value "pixel" for stage; the valid values'),
            (["--print-mappings", "--specialize", "1=x"], "--specialize: value must be a whole number"),
        ]:
            with self.subTest(arguments):
                self.assertIn(message, self.execute(SPIRV, *arguments, status=2).err)

    def test_bad_inputs_name_the_cause_and_write_nothing(self) -> None:
        code = SHADER.read_bytes()
        for contents, arguments, message in [
            (b"", [], "in.spv is empty"),
            (b"#version 460\n", [], "in.spv is text, not a SPIR-V binary"),
            (code[:-2], [], "in.spv .* is cut short"),
            (bytes(64), [], "in.spv: .*SPIR-V"),
            (code, BUFFER, "in.spv: .*set 2.*binding 3"),
            (code, [*TEXTURE, *BUFFER, "-e", "other"], "in.spv: .*other"),
            (code, [*TEXTURE, *BUFFER, "--target", "image_size=0"], "in.spv: .*size"),
            (code, ["-m", "none.map"], "cannot read none.map: No such file"),
            (code, ["-m", "."], r"cannot read \.: Is a directory"),
        ]:
            with self.subTest(message):
                self.write("in.spv", contents)
                self.assertRegex(self.execute(SPIRV, "in.spv", "-o", "out.spv", *arguments, status=1).err, message)
                self.assertFalse((self.folder / "out.spv").exists())

    def test_failed_write_is_an_error(self) -> None:
        output = self.execute(SPIRV, SHADER, *TEXTURE, *BUFFER, "-o", "/dev/full", status=1)
        self.assertIn("cannot write /dev/full: No space left", output.err)


if __name__ == "__main__":
    main()
