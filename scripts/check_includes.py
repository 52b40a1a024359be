"""Fails if a file includes a header from a folder that is not beneath its own. Usage: check_includes.py FILE..."""

import re
import sys
from pathlib import Path, PurePosixPath

# Each folder with the folders directly beneath it. What those may include, it may too. "." holds a tree's top files.
BENEATH: dict[str, dict[str, list[str]]] = {
    "layer": {
        "loader/linked": ["loader"],
        "loader": ["commands"],
        "commands": ["shaders"],
        "shaders": ["descriptors"],
        "descriptors": ["provided", "backend"],
        "provided": ["gpu"],
        "backend/buffers": ["backend"],
        "backend/sets": ["backend"],
        "backend": ["gpu"],
        "gpu": ["base"],
        "base": [],
    },
    "spirv_rewrite": {
        "cli": ["mapping_file"],
        "mapping_file": [],
        ".": ["lowering/passes"],
        "lowering/passes": ["lowering/resources"],
        "lowering/resources": ["lowering/memory"],
        "lowering/memory": ["lowering/core"],
        "lowering/core": ["analysis"],
        "analysis": ["spirv"],
        "spirv": [],
    },
}

# What each tree may take from outside its folders: generated headers, and the interfaces of the other parts.
SHARED: dict[str, set[str]] = {
    "layer": {"vulkan_tables.h", "rewriter_fingerprint.h", "trampolines.h",
              "point_size.h", "spirv_rewrite.h", "mapping_file.h", "text.h", "heapshim.h"},
    "spirv_rewrite": {"grammar_tables.h", "point_size.h", "spirv_rewrite.h", "mapping_file.h", "text.h"},
}

INCLUDE = re.compile(r'\s*#\s*include\s*"([^"]+)"')


def reachable(folders: dict[str, list[str]], folder: str) -> set[str]:
    return {folder}.union(*(reachable(folders, lower) for lower in folders[folder]))


def find_faults(path: PurePosixPath, text: str) -> list[str]:
    tree = path.parts[0]
    if tree not in BENEATH:
        return []
    folder = str(path.parent.relative_to(tree))
    if folder not in BENEATH[tree]:
        return [f"{path}: its folder has no place in scripts/check_includes.py"]
    allowed = reachable(BENEATH[tree], folder)
    faults = []
    for number, line in enumerate(text.splitlines(), 1):
        match = INCLUDE.match(line)
        if not match or match[1] in SHARED[tree]:
            continue
        if "/" not in match[1]:
            faults.append(f'{path}:{number}: spell "{match[1]}" from {tree}/, with its folder')
        elif str(PurePosixPath(match[1]).parent) not in allowed:
            faults.append(f'{path}:{number}: "{match[1]}" is not in or beneath {tree}/{folder}')
    return faults


def main() -> int:
    faults = [fault for name in sys.argv[1:]
              for fault in find_faults(PurePosixPath(name), Path(name).read_text(encoding="utf-8"))]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
