"""Where settings come from, which source wins, and what bad values do. No driver is involved."""

import json
import re

from spellings import spellings
from user import BUILD, LAYER, ROOT, UserTest, Word, main

FILE = "vk_layer_settings.txt"
PREFIX = "heapshim_descriptor_heap"
DEFAULTS = {"force_enable": "false", "backend": "auto", "mode": "auto", "descriptor_layout": "auto",
            "input_attachments": "auto", "table_size": "0", "log_level": "warning", "dump_dir": "", "cache_dir": "",
            "settings_version": "1"}


def api(name: str, value: str, kind: str = "string", layer: str = LAYER) -> list[str]:
    return [layer, name, kind, value]


class Settings(UserTest):
    def load(self, arguments: list[str] | None = None, **env: Word) -> tuple[dict[str, str], str]:
        """Returns the settings that differ from the defaults, and the messages."""
        output = self.execute(BUILD / "tests/settings/print_settings", *(arguments or []), env=env)
        values = dict(line.split("=", 1) for line in output.out.splitlines())
        self.assertEqual(values.keys(), DEFAULTS.keys())
        return {name: value for name, value in values.items() if value != DEFAULTS[name]}, output.err

    def test_defaults_are_silent(self) -> None:
        self.assertEqual(self.load(), ({}, ""))

    def test_variable_beats_file_beats_extension(self) -> None:
        arguments = api("mode", "table") + api("dump_dir", "kept")
        self.assertEqual(self.load(arguments), ({"mode": "table", "dump_dir": "kept"}, ""))
        self.write(FILE, f"{PREFIX}.mode = direct\n{PREFIX}.dump_dir =\n")
        self.assertEqual(self.load(arguments), ({"mode": "direct", "dump_dir": "kept"}, ""))
        self.assertEqual(self.load(arguments, VK_DESCRIPTOR_HEAP_MODE="mixed")[0]["mode"], "mixed")
        self.assertEqual(self.load(arguments, VK_DESCRIPTOR_HEAP_MODE="")[0]["mode"], "direct")

    def test_longer_variable_wins(self) -> None:
        variables = {}
        for name, mode in [("VK_MODE", "table"), ("VK_DESCRIPTOR_HEAP_MODE", "direct"),
                           ("VK_HEAPSHIM_DESCRIPTOR_HEAP_MODE", "mixed")]:
            variables[name] = mode
            self.assertEqual(self.load(**variables), ({"mode": mode}, ""))

    def test_only_the_first_file_found_is_read(self) -> None:
        def place(folder: str) -> None:
            self.write(f"{folder}/{FILE}", f"{PREFIX}.dump_dir = {folder}")

        self.write(FILE, f"{PREFIX}.mode = table")
        self.assertEqual(self.load()[0], {"mode": "table"})
        place("named")
        for path in ("named", f"named/{FILE}"):
            self.assertEqual(self.load(VK_LAYER_SETTINGS_PATH=path)[0], {"dump_dir": "named"})
        vkconfig = "home/.local/share/vulkan/settings.d"
        place(vkconfig)
        self.assertEqual(self.load(VK_LAYER_SETTINGS_PATH="named")[0], {"dump_dir": vkconfig})
        place("data/vulkan/settings.d")
        self.assertEqual(self.load(XDG_DATA_HOME=self.folder / "data")[0], {"dump_dir": "data/vulkan/settings.d"})

    def test_file_may_name_the_implicit_manifests_layer(self) -> None:
        self.write(FILE, f"{PREFIX}_implicit.mode = table")
        self.assertEqual(self.load(), ({"mode": "table"}, ""))

    def test_missing_settings_path_is_named(self) -> None:
        self.assertIn("VK_LAYER_SETTINGS_PATH: nowhere does not exist", self.load(VK_LAYER_SETTINGS_PATH="nowhere")[1])

    def test_extension_types(self) -> None:
        for kind, value in [("bool", "1"), ("int", "1"), ("string", "TRUE")]:
            self.assertEqual(self.load(api("force_enable", value, kind)), ({"force_enable": "true"}, ""))
        for kind in ("float", "empty"):
            values, messages = self.load(api("force_enable", "1", kind))
            self.assertEqual(values, {})
            self.assertIn("force_enable takes exactly one string, boolean or integer", messages)

    def test_first_chained_setting_wins(self) -> None:
        arguments = api("mode", "mixed", layer="VK_LAYER_other") + api("mode", "table") + api("mode", "direct")
        self.assertEqual(self.load(arguments), ({"mode": "table"}, ""))

    def test_every_spelling_reads_as_the_clean_file(self) -> None:
        folder = "C:\\Spiele\\Gr\xf6\xdfe #1 \U0001f3ae=\u5806"
        text = (f"{PREFIX}.force_enable = true\nkhronos_validation.mode = other\n{PREFIX}.mode = mixed\n"
                f'{PREFIX}.dump_dir = "{folder}"\n{PREFIX}.log_level = info\n')
        expected = {"force_enable": "true", "mode": "mixed", "dump_dir": folder, "log_level": "info"}
        for name, contents in spellings(text).items():
            with self.subTest(name):
                self.write(FILE, contents)
                self.assertEqual(self.load(), (expected, ""))

    def test_path_in_a_legacy_code_page_gets_a_warning(self) -> None:
        for folder in ("Gr\xf6\xdfe", "caf\xe9", "\xa3"):
            self.write(FILE, f"{PREFIX}.dump_dir = {folder}".encode("cp1252"))
            self.assertIn(f"{FILE}:1: dump_dir is not UTF-8", self.load()[1])

    def test_variables_may_be_padded_or_quoted(self) -> None:
        for value in (" Table ", '"TABLE"', "table\r"):
            self.assertEqual(self.load(VK_DESCRIPTOR_HEAP_MODE=value), ({"mode": "table"}, ""))

    def test_bad_value_names_the_valid_ones_and_changes_nothing(self) -> None:
        self.write(FILE, f"{PREFIX}.mode = table\r\n\r\n{PREFIX}.force_enable = maybe\r\n")
        values, messages = self.load(VK_DESCRIPTOR_HEAP_MODE="fast")
        self.assertEqual(values, {"mode": "table"})
        self.assertEqual(messages.splitlines(), [
            f'heapshim: warning: {FILE}:3: unknown value "maybe" for force_enable; the valid values are: '
            "false, true, 0, 1, off, on, no, yes",
            'heapshim: warning: VK_DESCRIPTOR_HEAP_MODE: unknown value "fast" for mode; the valid values are: '
            "auto, table, direct, mixed"])

    def test_bad_files_are_explained(self) -> None:
        for contents, message in [
            (f"{PREFIX}.mood = table", 'unknown setting "mood"; the settings are: force_enable, backend, mode,'),
            (f"{PREFIX}.mode table", f'{FILE}:1: expected "{PREFIX}.NAME = VALUE"'),
            (f"{PREFIX}.mode: table", f'{FILE}:1: expected "{PREFIX}.NAME = VALUE"'),
            ("mode = table", f'{FILE}:1: expected "{PREFIX}.NAME = VALUE"'),
            ("heapshim.mode = table", f'{FILE}:1: expected "{PREFIX}.NAME = VALUE"'),
            (f"{PREFIX}.settings_version = 2", 'unknown value "2" for settings_version'),
            (f"{PREFIX}.dump_dir = {'x' * 5000}", "dump_dir is longer than 4095 bytes"),
            (b"\x89PNG\r\n\x1a\n\0\0\0\r", f"cannot read {FILE}: it is not a text file"),
        ]:
            with self.subTest(message):
                self.write(FILE, contents)
                values, messages = self.load()
                self.assertEqual(values, {})
                self.assertIn(message, messages)

    def test_log_level_governs_messages_about_settings(self) -> None:
        arguments = api("mode", "fast")
        self.assertEqual(self.load(arguments, VK_DESCRIPTOR_HEAP_LOG_LEVEL="error")[1], "")
        self.assertIn("VK_DESCRIPTOR_HEAP_LOG_LEVEL: log_level = debug",
                      self.load(arguments, VK_DESCRIPTOR_HEAP_LOG_LEVEL="debug")[1])

    def test_manifest_and_manual_describe_exactly_these_settings(self) -> None:
        manifest = json.loads((BUILD / "share/vulkan/implicit_layer.d/VkLayer_heapshim.json").read_text())
        described = manifest["layer"]["features"]["settings"]
        self.assertEqual({item["key"]: json.dumps(item["default"]).strip('"') for item in described}, DEFAULTS)
        manual = (ROOT / "docs/settings.md").read_text()
        for item in described:
            values, messages = self.load(**{item["env"]: "?"})
            self.assertIn(f"| `{item['key']}` |", manual)
            if item["type"] == "ENUM":
                valid = re.search("the valid values are: (.*)", messages)[1]
                self.assertEqual(valid, ", ".join(flag["key"] for flag in item["flags"]))
            elif item["type"] == "BOOL":
                self.assertIn("false, true", messages)
            elif item["type"] == "INT":
                self.assertIn("whole number from {min} to {max}".format(**item["range"]), messages)
                self.assertEqual(self.load(**{item["env"]: " 96 "})[0], {item["key"]: "96"})
            else:
                self.assertEqual(values, {item["key"]: "?"})


if __name__ == "__main__":
    main()
