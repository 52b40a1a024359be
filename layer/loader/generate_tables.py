#!/usr/bin/env python3
"""Writes vulkan_tables.h and vulkan_tables.c. Usage: generate_tables.py VK_XML ENTRY_POINTS OUTPUT_DIRECTORY"""
from __future__ import annotations

import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# Structures that extend these become part of an object's key.
KEYED_STRUCTURES = {"VkSamplerCreateInfo", "VkImageViewCreateInfo", "VkSamplerYcbcrConversionCreateInfo"}


def is_vulkan(element: Element, attribute: str = "api") -> bool:
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def text_of(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


class Registry:
    def __init__(self, path: str) -> None:
        self.root = ElementTree.parse(path).getroot()
        self.commands: dict[str, Element] = {}
        self.aliases: dict[str, list[str]] = {}
        for command in filter(is_vulkan, self.root.findall("commands/command")):
            if "alias" in command.attrib:
                self.aliases.setdefault(command.attrib["alias"], []).append(command.attrib["name"])
            else:
                self.commands[command.findtext("proto/name", "")] = command

        self.core_versions: dict[str, str] = {}
        self.portable_types: set[str] = set()
        for feature in filter(is_vulkan, self.root.findall("feature")):
            for command in feature.findall("require/command"):
                self.core_versions.setdefault(command.attrib["name"], feature.attrib["number"].replace(".", "_"))
            self.add_portable_types(feature)
        for extension in self.root.findall("extensions/extension"):
            if is_vulkan(extension, "supported") and extension.get("platform", "provisional") == "provisional":
                self.add_portable_types(extension)

    def add_portable_types(self, provider: Element) -> None:
        for block in filter(is_vulkan, provider.findall("require")):
            self.portable_types.update(element.attrib["name"] for element in block.findall("type"))

    def parameters(self, name: str) -> list[Element]:
        return list(filter(is_vulkan, self.commands["vk" + name].findall("param")))

    def prototype(self, name: str, prefix: str) -> str:
        result = self.commands["vk" + name].findtext("proto/type")
        return f"VKAPI_ATTR {result} VKAPI_CALL {prefix}{name}({', '.join(map(text_of, self.parameters(name)))});"

    def signature_row(self, name: str) -> str:
        """X(name, (parameters), (arguments), first argument), for defining many commands alike."""
        parameters = self.parameters(name)
        arguments = [parameter.findtext("name", "") for parameter in parameters]
        return f"X({name}, ({', '.join(map(text_of, parameters))}), ({', '.join(arguments)}), {arguments[0]})"

    def extending_structures(self) -> list[Element]:
        return [element for element in self.root.findall("types/type[@structextends]")
                if element.attrib["name"] in self.portable_types and is_vulkan(element)]


def read_groups(path: str) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    names: list[str] = []
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            names = groups.setdefault(line.strip("[]").replace(" ", "_"), [])
        elif not line.startswith("#"):
            names += line.split()
    return groups


def dispatch_code(registry: Registry, level: str, names: list[str]) -> tuple[list[str], list[str]]:
    header = [f"struct {level}_dispatch {{", *(f"    PFN_vk{name} {name};" for name in names), "};",
              f"extern const struct dispatch_entry {level}_dispatch_entries[];", ""]
    source = [f"const struct dispatch_entry {level}_dispatch_entries[] = {{"]
    for name in names:
        offset = f"offsetof(struct {level}_dispatch, {name})"
        version = registry.core_versions.get("vk" + name, "1_0")
        source.append(f'    {{"vk{name}", {offset}, VK_API_VERSION_{version}}},')
        for alias in registry.aliases.get("vk" + name, []):
            source.append(f'    {{"{alias}", {offset}, VK_API_VERSION_1_0}},')
    return header, [*source, "    {NULL, 0, 0},", "};", ""]


def entry_point_code(registry: Registry, group: str, names: list[str]) -> tuple[list[str], list[str]]:
    prefix = "provided_" if "beneath" in group else "layer_"
    header = [*(registry.prototype(name, prefix) for name in names), f"extern const struct entry_point {group}[];",
              f"#define {group.upper()}(X) " + " \\\n    ".join(map(registry.signature_row, names)), ""]
    source = [f"const struct entry_point {group}[] = {{"]
    for name in names:
        for spelling in ["vk" + name, *registry.aliases.get("vk" + name, [])]:
            source.append(f'    {{"{spelling}", (PFN_vkVoidFunction){prefix}{name}}},')
    return header, [*source, "    {NULL, NULL},", "};", ""]


def switch_code(signature: str, cases: list[tuple[str, str]]) -> list[str]:
    return [signature, "{", "    switch (value) {", *(f"    case {label}: return {result};" for label, result in cases),
            "    default: return 0;", "    }", "}", ""]


def size_code(registry: Registry) -> list[str]:
    sizes = []
    payloads = []
    for structure in registry.extending_structures():
        name = structure.attrib["name"]
        members = list(filter(is_vulkan, structure.findall("member")))
        label = members[0].attrib["values"]
        sizes.append((label, f"sizeof({name})"))
        keyed = KEYED_STRUCTURES & set(structure.attrib["structextends"].split(","))
        if keyed and not any("*" in text_of(member) for member in members[2:]):
            last = members[-1].findtext("name")
            end = f"offsetof({name}, {last}) + sizeof((({name} *)0)->{last})"
            payloads.append((label, f"{end} - sizeof(VkBaseInStructure)"))
    texels = [(element.attrib["name"], element.attrib["blockSize"])
              for element in registry.root.findall("formats/format")
              if element.get("texelsPerBlock") == "1" and element.find("plane") is None]
    return [*switch_code("size_t structure_get_size(VkStructureType value)", sizes),
            *switch_code("size_t structure_get_key_size(VkStructureType value)", payloads),
            *switch_code("uint32_t format_get_texel_size(VkFormat value)", texels)]


def main() -> None:
    registry = Registry(sys.argv[1])
    groups = read_groups(sys.argv[2])
    header = ["#pragma once", '#include "base/registry.h"', ""]
    source = ['#include "vulkan_tables.h"', "", *size_code(registry)]
    parts = [entry_point_code(registry, group, names) for group, names in groups.items() if "calls" not in group]
    for level in ("instance", "device"):
        names = [name for group, members in groups.items() if group.startswith(level) and group != "device_provided"
                 for name in members]
        parts.append(dispatch_code(registry, level, list(dict.fromkeys(names))))
    for declarations, definitions in parts:
        # A command may stand in two groups.
        header += [line for line in declarations if not (line.startswith("VKAPI_ATTR") and line in header)]
        source += definitions
    Path(sys.argv[3], "vulkan_tables.h").write_text("\n".join(header), encoding="utf-8")
    Path(sys.argv[3], "vulkan_tables.c").write_text("\n".join(source), encoding="utf-8")


if __name__ == "__main__":
    main()
