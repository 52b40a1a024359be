#!/usr/bin/env python3
"""Writes what base/registry.h says of enumerants, formats and core commands. Usage: generate_values.py VK_XML OUTPUT"""
from __future__ import annotations

import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

KINDS = {
    "VkFormat": "FORMAT", "VkImageType": "IMAGE_TYPE", "VkImageTiling": "IMAGE_TILING",
    "VkImageUsageFlagBits": "IMAGE_USAGE", "VkImageCreateFlagBits": "IMAGE_CREATE",
    "VkBufferUsageFlagBits": "BUFFER_USAGE", "VkBufferCreateFlagBits": "BUFFER_CREATE",
    "VkSampleCountFlagBits": "SAMPLE_COUNT", "VkExternalMemoryHandleTypeFlagBits": "MEMORY_HANDLE_TYPE",
    "VkExternalSemaphoreHandleTypeFlagBits": "SEMAPHORE_HANDLE_TYPE",
    "VkExternalFenceHandleTypeFlagBits": "FENCE_HANDLE_TYPE",
}


def providers(root: Element) -> list[Element]:
    return [element for element in root.findall("feature") + root.findall("extensions/extension")
            if "vulkan" in element.get("api", element.get("supported", "")).split(",")]


def version_of(feature: Element) -> str:
    return "VK_API_VERSION_" + feature.attrib["number"].replace(".", "_")


def value_of(enum: Element, extension_number: str) -> int:
    if "offset" in enum.attrib:
        return 1_000_000_000 + 1000 * (int(enum.get("extnumber", extension_number)) - 1) + int(enum.attrib["offset"])
    return 1 << int(enum.attrib["bitpos"]) if "bitpos" in enum.attrib else int(enum.attrib["value"], 0)


def find_origins(root: Element) -> dict[tuple[str, str], set[int]]:
    """Maps each type and origin, the latter as C, to the values that it brings."""
    mentions = [(name, "VK_API_VERSION_1_0, NULL", "", enum)
                for name in KINDS for enum in root.findall(f"enums[@name='{name}']/enum")]
    for provider in providers(root):
        origin = f"{version_of(provider)}, NULL" if provider.tag == "feature" else f'0, "{provider.attrib["name"]}"'
        mentions += [(enum.attrib["extends"], origin, provider.attrib["number"], enum)
                     for enum in provider.findall("require/enum") if enum.get("extends") in KINDS]
    values = {enum.attrib["name"]: value_of(enum, number) for _, _, number, enum in mentions if not enum.get("alias")}
    origins: dict[tuple[str, str], set[int]] = {}
    for name, origin, _, enum in mentions:
        value = values.get(enum.get("alias", enum.attrib["name"]))
        if value is not None:
            origins.setdefault((name, origin), set()).add(value)
    return origins


def origin_code(root: Element) -> list[str]:
    rows = []
    for (name, origin), values in find_origins(root).items():
        if name.endswith("FlagBits"):
            runs = [(sum(values), 0)]
        else:
            runs = list(zip(sorted(v for v in values if v - 1 not in values),
                            sorted(v for v in values if v + 1 not in values)))
        rows += [f"    {{VALUE_{KINDS[name]}, {first}u, {last}u, {origin}}}," for first, last in runs]
    return ["const struct value_origin value_origins[] = {", *rows, "};",
            f"const uint32_t value_origin_count = {len(rows)};",
            f'_Static_assert({len(rows)} <= MAX_VALUE_ORIGINS, "the headers have outgrown this");', ""]


def block_code(root: Element) -> list[str]:
    cases = []
    for element in root.findall("formats/format"):
        width, height, _ = element.get("blockExtent", "1,1,1").split(",")
        cases.append(f"    case {element.attrib['name']}: "
                     f"return (struct texel_block){{{element.attrib['blockSize']}, {width}, {height}}};")
    return ["struct texel_block format_get_block(VkFormat format)", "{", "    switch (format) {", *cases,
            "    default: return (struct texel_block){32, 1, 1};", "    }", "}", ""]


def command_code(root: Element) -> list[str]:
    versions = {command.attrib["name"]: version_of(feature) for feature in reversed(providers(root))
                if feature.tag == "feature" for command in feature.findall("require/command")}
    return ["const struct core_command later_core_commands[] = {",
            *(f'    {{"{name}", {version}}},' for name, version in versions.items() if version > "VK_API_VERSION_1_1"),
            "    {NULL, 0},", "};", ""]


def main() -> None:
    root = ElementTree.parse(sys.argv[1]).getroot()
    lines = ['#include "base/registry.h"', "", *origin_code(root), *block_code(root), *command_code(root)]
    Path(sys.argv[2]).write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
