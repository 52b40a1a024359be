"""Just enough of SPIR-V to inspect a module, and to add what GLSL cannot say."""

from __future__ import annotations

import struct
from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from typing import Iterator

HEADER_WORDS = 5
ID_BOUND = 3


class Op(IntEnum):
    Name = 5
    Line = 8
    Capability = 17
    TypeImage = 25
    TypeArray = 28
    TypeRuntimeArray = 29
    TypePointer = 32
    TypeFunction = 33
    Function = 54
    FunctionParameter = 55
    FunctionEnd = 56
    FunctionCall = 57
    Variable = 59
    ImageTexelPointer = 60
    Load = 61
    Store = 62
    AccessChain = 65
    InBoundsAccessChain = 66
    ArrayLength = 68
    Decorate = 71
    MemberDecorate = 72
    CopyObject = 83
    SampledImage = 86
    ImageSampleExplicitLod = 88
    ImageFetch = 95
    ImageRead = 98
    ImageWrite = 99
    Image = 100
    ImageQuerySize = 104
    ConvertUToPtr = 120
    Bitcast = 124
    AtomicExchange = 229
    AtomicIAdd = 234
    AtomicUMax = 239
    AtomicXor = 242
    Label = 248
    Branch = 249
    BranchConditional = 250
    Switch = 251
    NoLine = 317


class Decoration(IntEnum):
    Restrict = 19
    Aliased = 20
    NonWritable = 24
    NonReadable = 25
    Binding = 33
    NonUniform = 5300


VARIABLE_POINTERS_STORAGE_BUFFER = 4441


@dataclass
class Instruction:
    opcode: int
    operands: list[int]


class Module:
    def __init__(self, data: bytes):
        words = struct.unpack(f"<{len(data) // 4}I", data)
        self.header, self.instructions, position = list(words[:HEADER_WORDS]), [], HEADER_WORDS
        while position < len(words):
            end = position + (words[position] >> 16)
            self.instructions.append(Instruction(words[position] & 0xFFFF, list(words[position + 1:end])))
            position = end

    def to_bytes(self) -> bytes:
        words = list(self.header)
        for instruction in self.instructions:
            words += [len(instruction.operands) + 1 << 16 | instruction.opcode, *instruction.operands]
        return struct.pack(f"<{len(words)}I", *words)

    def all(self, opcode: Op) -> Iterator[list[int]]:
        return (instruction.operands for instruction in self.instructions if instruction.opcode == opcode)

    def position(self, opcode: Op, result: int | None = None) -> int:
        return next(i for i, instruction in enumerate(self.instructions)
                    if instruction.opcode == opcode and (result is None or instruction.operands[1] == result))

    def ids_by_name(self) -> dict[str, int]:
        """glslang ends a function's name with its parameter types."""
        return {struct.pack(f"<{len(text)}I", *text).rstrip(b"\0").decode().split("(")[0]: target
                for target, *text in self.all(Op.Name)}

    def decorations(self) -> dict[int, set[int]]:
        """Those of a structure's members count as the structure's."""
        found = defaultdict(set)
        for target, decoration, *_ in self.all(Op.Decorate):
            found[target].add(decoration)
        for target, _, decoration, *_ in self.all(Op.MemberDecorate):
            found[target].add(decoration)
        return found

    def new_id(self) -> int:
        self.header[ID_BOUND] += 1
        return self.header[ID_BOUND] - 1

    def decorate(self, target: int, decoration: Decoration) -> None:
        self.instructions.insert(self.position(Op.Decorate), Instruction(Op.Decorate, [target, decoration]))

    def function_type(self, signature: list[int]) -> int:
        existing = next((result for result, *types in self.all(Op.TypeFunction) if types == signature), None)
        if existing:
            return existing
        result = self.new_id()
        self.instructions.insert(self.position(Op.Function), Instruction(Op.TypeFunction, [result, *signature]))
        return result

    def pass_as_parameter(self, function: int, variable: int) -> int:
        """Makes the function reach a storage buffer through a new first parameter, which it returns."""
        if [VARIABLE_POINTERS_STORAGE_BUFFER] not in self.all(Op.Capability):
            self.instructions.insert(0, Instruction(Op.Capability, [VARIABLE_POINTERS_STORAGE_BUFFER]))
        pointer_type, parameter = self.instructions[self.position(Op.Variable, variable)].operands[0], self.new_id()
        head = self.instructions[self.position(Op.Function, function)].operands
        _, returned, *parameter_types = next(types for types in self.all(Op.TypeFunction) if types[0] == head[3])
        head[3] = self.function_type([returned, pointer_type, *parameter_types])
        start = self.position(Op.Function, function) + 1
        self.instructions.insert(start, Instruction(Op.FunctionParameter, [pointer_type, parameter]))
        for instruction in self.instructions[start:]:
            if instruction.opcode == Op.FunctionEnd:
                break
            if instruction.opcode in (Op.AccessChain, Op.ArrayLength) and instruction.operands[2] == variable:
                instruction.operands[2] = parameter
        for call in self.all(Op.FunctionCall):
            if call[2] == function:
                call.insert(3, variable)
        return parameter
