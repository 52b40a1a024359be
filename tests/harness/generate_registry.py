"""Writes the harness's lists of commands and features. Usage: generate_registry.py VK_XML OUTPUT_HEADER"""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

Element = ElementTree.Element


def is_for_vulkan(element: Element) -> bool:
    return "vulkan" in element.get("api", element.get("supported", "vulkan")).split(",")


def providers(registry: Element, kind: str) -> dict[str, list[str]]:
    """Maps each command or type that vulkan_core.h declares to the versions and extensions that have it."""
    result: dict[str, list[str]] = {}
    for provider in registry.findall("feature") + registry.findall("extensions/extension"):
        if is_for_vulkan(provider) and not provider.get("platform"):
            for item in provider.findall(f"require/{kind}"):
                result.setdefault(item.attrib["name"], []).append(provider.attrib["name"])
    return result


def command_lists(registry: Element) -> list[str]:
    first_parameters: dict[str, str] = {}
    for command in filter(is_for_vulkan, registry.findall("commands/command")):
        name = command.get("name") or command.findtext("proto/name", "")
        first_parameters[name] = command.findtext("param/type") or first_parameters[command.attrib["alias"]]
    levels = {"INSTANCE": ("VkInstance", "VkPhysicalDevice"), "DEVICE": ("VkDevice", "VkQueue", "VkCommandBuffer")}
    names = sorted(providers(registry, "command"))
    return [f"#define {level}_COMMANDS(X) " + " ".join(f"X({n[2:]})" for n in names if first_parameters[n] in handles)
            for level, handles in levels.items()]


def feature_list(registry: Element) -> str:
    """Rows are X(feature, structure, sType, version, extension), with the structures of core versions first."""
    type_providers = providers(registry, "type")
    for alias in registry.findall("types/type[@alias]"):
        type_providers.setdefault(alias.attrib["alias"], []).extend(type_providers.get(alias.attrib["name"], []))
    core, extended = [], []
    for structure in registry.findall("types/type[@structextends]"):
        name = structure.attrib["name"]
        if "VkPhysicalDeviceFeatures2" not in structure.attrib["structextends"]:
            continue
        members = structure.findall("member")
        version = re.fullmatch(r"VkPhysicalDeviceVulkan1(\d)Features", name)
        for member in members[2:]:
            row = f"X({member.findtext('name')}, {name}, {members[0].get('values')}"
            if version:
                core.append(f"{row}, VK_API_VERSION_1_{max(int(version[1]), 2)}, NULL)")
            else:
                extensions = [p for p in type_providers.get(name, []) if "_VERSION_" not in p]
                extended += [f'{row}, 0, "{extension}")' for extension in extensions]
    return "#define CHAINED_FEATURES(X) " + " \\\n".join(core + extended)


def main() -> None:
    registry = ElementTree.parse(sys.argv[1]).getroot()
    base = registry.findall("types/type[@name='VkPhysicalDeviceFeatures']/member/name")
    lines = command_lists(registry) + [feature_list(registry)]
    lines.append("#define BASE_FEATURES(X) " + " ".join(f"X({name.text})" for name in base))
    Path(sys.argv[2]).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
