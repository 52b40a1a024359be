"""Lays out blocks as glslang never does. SPIR-V asks only that a block stands before those that it dominates."""

from __future__ import annotations

from spirv import Instruction, Module, Op


def successors(block: list[Instruction]) -> list[int]:
    branch = block[-1]
    if branch.opcode == Op.Switch:  # the generator selects on 32 bits only
        return branch.operands[1::2]
    if branch.opcode == Op.BranchConditional:
        return branch.operands[1:3]
    return branch.operands if branch.opcode == Op.Branch else []


def depth_first(blocks: dict[int, list[Instruction]]) -> list[Instruction]:
    """Follows each branch's last target to the end, so that a merge block precedes the body of its `if` or loop."""
    remaining, ordered = dict(blocks), []
    pending = list(blocks)[:1]
    while pending:
        if block := remaining.pop(pending.pop(), None):
            ordered += block
            pending += successors(block)
    return ordered + [instruction for unreachable in remaining.values() for instruction in unreachable]


def put_merge_blocks_first(module: Module) -> None:
    result: list[Instruction] = []
    blocks: dict[int, list[Instruction]] = {}
    current = result
    for instruction in module.instructions:
        if instruction.opcode == Op.Label:
            current = blocks[instruction.operands[0]] = []
        elif instruction.opcode == Op.FunctionEnd:
            result += depth_first(blocks)
            blocks, current = {}, result
        current.append(instruction)
    module.instructions = result
