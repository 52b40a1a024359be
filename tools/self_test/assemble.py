#!/usr/bin/env python3
"""Turns the self-test's shaders into C arrays. Usage: assemble.py GRAMMAR OUTPUT_DIRECTORY SHADER...

The shaders are SPIR-V assembly, since each must reach the driver in one exact shape. This stands in for spirv-as, which
the build does not need otherwise. To keep them short, it also accepts:

  Include NAME   the lines of NAME.inc
  %u7            the constant 7 of the type %uint
  %_             a result that nothing uses

Declarations may come in any order of sections, and the entry point's interface is filled in."""
from __future__ import annotations

import json
import re
import shlex
import struct
import sys
from pathlib import Path
from typing import Any

HEADER = [0x07230203, 0x00010400, 0]  # SPIR-V 1.4, the least that ray tracing takes
FIRST_SECTIONS = ["OpCapability", "OpExtension", "OpMemoryModel", "OpEntryPoint", "OpExecutionMode", "Decorate"]


def read_lines(path: Path) -> list[list[str]]:
    lines = []
    for line in path.read_text(encoding="utf-8").splitlines():
        tokens = shlex.split(line.partition(";")[0], posix=False)
        if tokens[:1] == ["Include"]:
            lines += read_lines(path.with_name(tokens[1] + ".inc"))
        elif tokens:
            lines.append(tokens)
    return lines


def opcode_of(line: list[str]) -> str:
    return line[2] if line[1:2] == ["="] else line[0]


def sort_into_sections(lines: list[list[str]]) -> list[list[str]]:
    first: list[list[list[str]]] = [[] for _ in FIRST_SECTIONS]
    declarations: list[list[str]] = []
    code: list[list[str]] = []
    for line in lines:
        sections = [section for name, section in zip(FIRST_SECTIONS, first) if name in opcode_of(line)]
        in_function = opcode_of(line) == "OpFunction" or (code and code[-1] != ["OpFunctionEnd"])
        (sections[0] if sections else code if in_function else declarations).append(line)

    numbers = sorted({token for line in lines for token in line if re.fullmatch(r"%u\d+", token)})
    after_uint = [line[0] for line in declarations].index("%uint") + 1
    declarations[after_uint:after_uint] = [[name, "=", "OpConstant", "%uint", name[2:]] for name in numbers]
    [entry_point] = first[FIRST_SECTIONS.index("OpEntryPoint")]
    entry_point += [line[0] for line in declarations if "Variable" in opcode_of(line)]
    return [line for section in [*first, declarations, code] for line in section]


class Assembler:
    def __init__(self, grammar: dict[str, Any], lines: list[list[str]]) -> None:
        self.instructions = {instruction["opname"]: instruction for instruction in grammar["instructions"]}
        self.enumerants = {(kind["kind"], name): item for kind in grammar["operand_kinds"]
                           for item in kind.get("enumerants", [])
                           for name in [item["enumerant"], *item.get("aliases", [])]}
        self.lines = [[f"%_{number}", *line[1:]] if line[0] == "%_" else line for number, line in enumerate(lines)]
        results = [line[0] for line in self.lines if line[1:2] == ["="]]
        self.ids = {name: number for number, name in enumerate(results, 1)}

    def encode_operand(self, token: str, expected: list[dict[str, str]]) -> list[int]:
        """Takes the operand from the front of `expected`, and puts there the parameters that it brings."""
        kind = (expected[0] if expected[0].get("quantifier") == "*" else expected.pop(0))["kind"]
        if token.startswith("%"):
            return [self.ids[token]]
        if token.startswith('"'):
            text = token[1:-1].encode()
            return [word for word, in struct.iter_unpack("<I", text + bytes(4 - len(text) % 4))]
        if re.fullmatch(r"-?\d+\.\d+", token):
            return list(struct.unpack("<I", struct.pack("<f", float(token))))
        if token.isdigit():
            return [int(token)]
        enumerant = self.enumerants[kind, token]
        expected[:0] = enumerant.get("parameters", [])
        return [int(str(enumerant["value"]), 0)]

    def encode(self, line: list[str]) -> list[int]:
        instruction = self.instructions[opcode_of(line)]
        expected = list(instruction.get("operands", []))
        tokens = line[1:]
        if line[1:2] == ["="]:
            tokens = line[3:]
            tokens.insert([operand["kind"] for operand in expected].index("IdResult"), line[0])
        words = [word for token in tokens for word in self.encode_operand(token, expected)]
        return [(len(words) + 1) << 16 | instruction["opcode"], *words]

    def assemble(self) -> list[int]:
        return [*HEADER, len(self.ids) + 1, 0, *(word for line in self.lines for word in self.encode(line))]


def main() -> None:
    grammar = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    header = ["#pragma once", "#include <stddef.h>", "#include <stdint.h>",
              "struct shader { const uint32_t *words; size_t size; };"]
    source = ['#include "shaders.h"']
    for path in map(Path, sys.argv[3:]):
        try:
            words = Assembler(grammar, sort_into_sections(read_lines(path))).assemble()
        except KeyError as unknown:
            sys.exit(f"{path}: {unknown} is not defined")
        header.append(f"extern const struct shader {path.stem}_shader;")
        source.append(f"static const uint32_t {path.stem}[] = {{{', '.join(map(hex, words))}}};")
        source.append(f"const struct shader {path.stem}_shader = {{{path.stem}, sizeof({path.stem})}};")
    for name, lines in (("shaders.h", header), ("shaders.c", source)):
        Path(sys.argv[2], name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
