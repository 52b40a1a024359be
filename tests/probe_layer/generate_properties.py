"""Writes the list of a physical device's integer properties. Usage: generate_properties.py VK_XML OUTPUT_HEADER"""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

INTEGERS = {"uint32_t", "uint64_t", "size_t", "VkBool32", "VkDeviceSize", "VkDriverId"}


def integer_members(structure: ElementTree.Element) -> list[str]:
    return [member.findtext("name") for member in structure.findall("member")
            if member.findtext("type") in INTEGERS and not re.search(r"[*\[]", "".join(member.itertext()))]


def main() -> None:
    registry = ElementTree.parse(sys.argv[1]).getroot()
    structures = {element.get("name"): element for element in registry.findall("types/type[@category='struct']")}
    declared = {item.get("name") for provider in registry.findall("feature") + registry.findall("extensions/extension")
                if "vulkan" in provider.get("api", provider.get("supported")).split(",")
                and not provider.get("platform") for item in provider.findall("require/type")}
    rows = [f"X({name}, VkPhysicalDeviceProperties2, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, {path}.{name})"
            for path, inner in (("properties", "Properties"), ("properties.limits", "Limits"))
            for name in integer_members(structures["VkPhysicalDevice" + inner])]
    rows += [f"X({name}, {type_name}, {structure.find('member').get('values')}, {name})"
             for type_name, structure in structures.items()
             if type_name in declared and "VkPhysicalDeviceProperties2" in structure.get("structextends", "")
             for name in integer_members(structure)]
    Path(sys.argv[2]).write_text("#define PROPERTIES(X) " + " \\\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
