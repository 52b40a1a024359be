"""Writes the opcode table of grammar.c from SPIRV-Headers' spirv.core.grammar.json."""

import json
import sys
from pathlib import Path
from typing import Any, Dict, List

# The letters are explained in grammar.c.
LETTERS = {
    "IdResultType": "T",
    "IdResult": "R",
    "IdRef": "i",
    "IdScope": "i",
    "IdMemorySemantics": "i",
    "PairIdRefIdRef": "i",
    "LiteralString": "s",
    "MemoryAccess": "m",
    "LiteralSpecConstantOpInteger": "o",
}
# Kinds whose parameters are ids, which run to the end of the instruction.
FOLLOWED_BY_IDS = {"ImageOperands", "TensorOperands", "TensorAddressingOperands"}
ID_PARAMETER_OPCODES = {"OpDecorateId", "OpMemberDecorateIdEXT", "OpExecutionModeId"}


def signature(instruction: Dict[str, Any]) -> str:
    letters = ""
    for operand in instruction.get("operands", []):
        letter = LETTERS.get(operand["kind"], "l")
        letters += "I" if letter == "i" and operand.get("quantifier") == "*" else letter
        if operand["kind"] in FOLLOWED_BY_IDS:
            letters += "I"
    if instruction["opname"] in ID_PARAMETER_OPCODES:
        letters += "I"
    return letters.rstrip("l")


def generate(grammar: Dict[str, Any]) -> str:
    offsets: Dict[str, int] = {}
    size = 0

    def intern(text: str) -> int:
        nonlocal size
        if text not in offsets:
            offsets[text] = size
            size += len(text) + 1
        return offsets[text]

    instructions = {entry["opcode"]: entry for entry in reversed(grammar["instructions"])}
    rows: List[str] = ["{0, 0, 0, 0},"]
    indices: List[str] = []
    for opcode, entry in sorted(instructions.items()):
        required = 1 + sum("quantifier" not in operand for operand in entry.get("operands", []))
        is_type = int(entry["opname"].startswith("OpType") and signature(entry).startswith("R"))
        indices.append(f"[{opcode}] = {len(rows)},")
        rows.append(f"{{{intern(entry['opname'])}, {intern(signature(entry))}, {required}, {is_type}}},")
    # Bytes rather than one literal, whose length compilers limit.
    text = [", ".join(str(byte) for byte in string.encode() + b"\0") + "," for string in offsets]
    return "\n".join(
        ["static const char opcode_text[] = {", *text, "};"]
        + ["static const struct opcode_row opcode_rows[] = {", *rows, "};"]
        + ["static const uint16_t opcode_row_index[] = {", *indices, "};", ""]
    )


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(generate(json.loads(Path(sys.argv[1]).read_text("utf-8"))), "utf-8")
