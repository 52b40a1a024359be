"""Rules that a rewritten module must keep, though lavapipe runs it rightly without them.

The model says which source lines reached different descriptors at once, and which pairs of lines met in memory. OpLine
leads from there to the rewritten accesses. A line may have become several, so a rule fails only if none keeps it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Iterator

from generator import Shader
from spirv import Decoration, Module, Op

DIVERGENT_ACCESSES, LOADS_AND_STORES = "divergent accesses", "pairs of a load and a store"
ADDRESS = 0  # in place of a variable
PHYSICAL_STORAGE_BUFFER = 5349
READS = {Op.Load, Op.ImageSampleExplicitLod, Op.ImageFetch, Op.ImageRead}
WRITES = {Op.Store, Op.ImageWrite}
ATOMICS = {Op.AtomicExchange, Op.AtomicIAdd, Op.AtomicUMax, Op.AtomicXor}
QUERIES = {Op.ArrayLength, Op.ImageQuerySize}
ACCESSES = READS | WRITES | ATOMICS | QUERIES
# Each makes its result from the pointer, image or sampler in its third operand.
DERIVATIONS = {Op.AccessChain, Op.InBoundsAccessChain, Op.Load, Op.CopyObject, Op.SampledImage, Op.Image,
               Op.ImageTexelPointer}
ORIGINS = {Op.Variable, Op.ConvertUToPtr, Op.Bitcast}
TYPES = range(Op.TypeImage, Op.TypePointer + 1)


@dataclass
class Access:
    reads: bool
    writes: bool
    variable: int
    flags: set[int]  # the decorations of the variable and of its block
    is_marked: bool  # NonUniform

    def may_alias(self, other: Access) -> bool:
        return self.variable == other.variable or all(
            Decoration.Restrict not in access.flags and (access.variable == ADDRESS or Decoration.Aliased in
                                                         access.flags) for access in (self, other))


class Accesses:
    """A module's accesses through arrays of descriptors and through addresses, by source line."""

    def __init__(self, module: Module):
        self.decorations = module.decorations()
        self.types = {i.operands[0]: i for i in module.instructions if i.opcode in TYPES}
        self.values = {i.operands[1]: i for i in module.instructions if i.opcode in DERIVATIONS | ORIGINS}
        self.by_line: dict[int, list[Access]] = defaultdict(list)
        line, lines_with_calls = 0, set()
        for instruction in module.instructions:
            if instruction.opcode in (Op.Line, Op.NoLine, Op.Label):
                line = instruction.operands[1] if instruction.opcode == Op.Line else 0
            elif instruction.opcode == Op.FunctionCall:
                lines_with_calls.add(line)
            elif instruction.opcode in ACCESSES and (access := self.describe(instruction.opcode, instruction.operands)):
                self.by_line[line].append(access)
        # The access itself may be in the function, where there are no lines.
        for line in lines_with_calls:
            self.by_line.pop(line, None)

    def describe(self, opcode: int, operands: list[int]) -> Access | None:
        if opcode == Op.Load and operands[0] in self.types and self.types[operands[0]].opcode < Op.TypeArray:
            return None  # loads a descriptor, and not through one
        operand = operands[0 if opcode in WRITES else 2]
        origin = self.values.get(operand)
        while origin and origin.opcode in DERIVATIONS:
            origin = self.values.get(origin.operands[2])
        pointer = origin and self.types.get(origin.operands[0])
        if not origin or not pointer or pointer.opcode != Op.TypePointer:
            return None
        _, storage_class, pointee = pointer.operands
        array = self.types.get(pointee)
        if origin.opcode == Op.Variable:
            variable = origin.operands[1]
            if Decoration.Binding not in self.decorations[variable] or not array or array.opcode not in (
                    Op.TypeArray, Op.TypeRuntimeArray):
                return None
            flags = self.decorations[variable] | self.decorations[array.operands[1]]
        elif storage_class == PHYSICAL_STORAGE_BUFFER:
            variable, flags = ADDRESS, self.decorations[pointee]
        else:
            return None
        return Access(opcode in READS | ATOMICS, opcode in WRITES | ATOMICS, variable, flags,
                      Decoration.NonUniform in self.decorations[operand])


def check_module(shader: Shader, module: Module, counts: Counter) -> Iterator[str]:
    """Yields each broken rule, and counts the places where a rule applied."""
    by_line = Accesses(module).by_line
    for line in sorted(shader.trace.divergent_sites()):
        if indexed := [access for access in by_line[line] if access.variable != ADDRESS]:
            counts[DIVERGENT_ACCESSES] += 1
            if not any(access.is_marked for access in indexed):
                yield f"uniformity: line {line} reaches several descriptors at once without NonUniform"
    for written, read in sorted(shader.trace.hazards):
        writers = [access for access in by_line[written] if access.writes]
        readers = [access for access in by_line[read] if access.reads]
        if not writers or not readers:
            continue
        counts[LOADS_AND_STORES] += 1
        readers = [access for access in readers if Decoration.NonWritable not in access.flags]
        if not readers:
            yield f"access flags: line {read} reads as NonWritable what line {written} writes"
        elif not any(writer.may_alias(reader) for writer in writers for reader in readers):
            yield f"aliasing: lines {written} and {read} meet in memory through variables that are not Aliased"
