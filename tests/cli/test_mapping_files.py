"""Mapping files as people write them, read back with --print-mappings."""

import re

from spellings import spellings
from user import ROOT, SPIRV, UserTest, main

CLEAN = """version = 1
entry_point = "Main"
stage = fragment
[target]
direct_resources = true
image_size = 0x40
[mapping]
set = 2
binding = 3
resource_mask = sampled_image + combined_sampled_image
source = push_index
heap_index_stride = 64
[specialization]
constant_id = 4
value = 18446744073709551615
"""

EXPECTED_END = """
[mapping]
descriptor_set = 2
first_binding = 3
binding_count = 1
resource_mask = sampled_image + combined_sampled_image
source = push_index
heap_index_stride = 64

[specialization]
constant_id = 4
value = 18446744073709551615
"""


class MappingFiles(UserTest):
    def read(self, contents: str | bytes, status: int = 0) -> str:
        self.write("a.map", contents)
        return "".join(self.execute(SPIRV, "-m", "a.map", "--print-mappings", status=status))

    def test_clean_file(self) -> None:
        printed = self.read(CLEAN)
        self.assertTrue(printed.endswith(EXPECTED_END), printed)
        for line in ('entry_point = "Main"', "stage = fragment", "use_heaps = true", "direct_resources = true",
                     "image_size = 64"):
            self.assertIn(line, printed.splitlines())
        self.assertEqual(self.read(printed), printed)

    def test_every_spelling_reads_as_the_clean_file(self) -> None:
        others = {
            "Vulkan's member names": CLEAN.replace("heap_index_stride", "heapIndexStride"),
            "padded headings": CLEAN.replace("[", "[ ").replace("]", " ]"),
            "bars": CLEAN.replace(" + ", "|"),
            "commas": CLEAN.replace(" + ", ", "),
            "a numeric mask": CLEAN.replace("sampled_image + combined_sampled_image", "0x12"),
            "leading zeros": CLEAN.replace("= 64", "= +064"),
        }
        expected = self.read(CLEAN)
        for name, contents in {**spellings(CLEAN), **others}.items():
            with self.subTest(name):
                self.assertEqual(self.read(contents), expected)

    def test_mistakes_name_the_line_and_the_fix(self) -> None:
        for old, new, message in [
            ("version = 1\n", "", ':1: a mapping file starts with "version = 1"'),
            (CLEAN, "", ': a mapping file starts with "version = 1"'),
            ("version = 1", "version = 2", ':1: unknown version "2"; this program reads version 1'),
            ("= fragment", "= pixel", ':3: unknown value "pixel" for stage; the valid values are: vertex, '),
            ("= true", "= maybe", ':5: unknown value "maybe" for direct_resources; the valid values are: false, true'),
            ("[mapping]", "[map]", ":7: unknown section [map]; the valid sections are: shader, target, mapping, "),
            ("[mapping]", "[mapping", ':7: expected "key = value" or "[section]", not "[mapping"'),
            ("[mapping]\n", "", ':7: unknown key "set" in [target]; the valid keys are: features, '),
            ("set = 2", "set 2", ':8: expected "key = value" or "[section]", not "set 2"'),
            ("binding = 3", "set = 3", ":9: descriptor_set is given twice in one [mapping]"),
            ("push_index", "pushed", ':11: unknown value "pushed" for source; the valid values are: constant_offset, '),
            ("source = push_index\n", "", ":7: this [mapping] lacks its source"),
            ("push_index", "push_data", ":7: the source of this [mapping] has no heap_index_stride; it has: push_"),
            ("615", "616", ":15: value must be a whole number from 0 to 18446744073709551615"),
            ("Main", "\0", ": this is not a text file"),
        ] + [("= 64", f"= {number}", ":12: heap_index_stride must be a whole number from 0 to 4294967295")
             for number in ("-1", "1,024", "1.024", "1 024", "64 bytes", "4294967296", "0x", "")]:
            with self.subTest(new=new, message=message):
                self.assertIn(f"heapshim-spirv: a.map{message}", self.read(CLEAN.replace(old, new), status=1))

    def test_manual_has_a_valid_example_and_every_key(self) -> None:
        manual = (ROOT / "docs/mapping-files.md").read_text()
        self.read(re.search(r"```ini\n(.*?)```", manual, re.DOTALL)[1])
        for section in ("shader", "target", "mapping", "specialization"):
            keys = self.read(f"version = 1\n[{section}]\n? = 0", status=1).partition("keys are: ")[2]
            self.assertTrue(keys, section)
            for key in keys.strip().split(", "):
                self.assertIn(f"`{key}`", manual)


if __name__ == "__main__":
    main()
