#!/usr/bin/env python3
"""Writes trampolines.h and trampolines.c, for each device command that the layer may define.
Usage: generate_trampolines.py VK_XML ENTRY_POINTS OUTPUT_DIRECTORY"""
from __future__ import annotations

import sys
from pathlib import Path

from generate_tables import Registry, read_groups


def define(registry: Registry, name: str, index: int) -> list[str]:
    arguments = [parameter.findtext("name", "") for parameter in registry.parameters(name)]
    call = f"((PFN_vk{name})linked_device_find({arguments[0]})->commands[{index}])({', '.join(arguments)});"
    returns = registry.commands["vk" + name].findtext("proto/type") != "void"
    return ["static " + registry.prototype(name, "trampoline_").rstrip(";"), "{",
            f"    {'return ' if returns else ''}{call}", "}", ""]


def main() -> None:
    registry = Registry(sys.argv[1])
    groups = read_groups(sys.argv[2])
    # The layer has these on every device, and vkDestroyDevice may be given a null one.
    everywhere = set(groups["device_intercepts"])
    names = sorted({name for group, members in groups.items() if group.startswith("device") and "calls" not in group
                    for name in members} - everywhere)
    source = ['#include "loader/linked/linked.h"', ""]
    rows = []
    for index, name in enumerate(names):
        source += define(registry, name, index)
        rows += [f'    {{"{spelling}", (PFN_vkVoidFunction)trampoline_{name}, {index}}},'
                 for spelling in ["vk" + name, *registry.aliases.get("vk" + name, [])]]
    source += ["const struct trampoline trampolines[] = {", *rows, "    {NULL, NULL, 0},", "};", ""]
    Path(sys.argv[3], "trampolines.h").write_text(f"#define TRAMPOLINE_COUNT {len(names)}\n", encoding="utf-8")
    Path(sys.argv[3], "trampolines.c").write_text("\n".join(source), encoding="utf-8")


if __name__ == "__main__":
    main()
