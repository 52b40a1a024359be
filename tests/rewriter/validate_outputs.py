"""Rewrites every test shader for targets that no driver here has, and checks each output with spirv-val.

Usage: validate_outputs.py SHADER_FOLDER SPIRV_VAL REWRITER...
"""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

OP_CAPABILITY, OP_DECORATE = 17, 71
BUILT_IN, HEAPS = 11, (5122, 5123)
DESCRIPTOR_HEAP, UNTYPED_POINTERS = 5128, 4473

ANY_BINDING = "set=0,binding=0,binding_count=100,heap_index_stride=64,heap_array_stride=64"
TARGETS = {
    "no int64 or narrow storage, 128 bytes of push constants": [
        "--map", f"{ANY_BINDING},source=indirect_index,push_offset=200", "--checks", "all",
        "--target", "features=int8+int16+float16+nonuniform_input_attachments,push_constant_size=128",
        "--target", "runs_idle_blocks=true",
    ],
    "direct, with uniform buffers as storage": [
        "--map", f"{ANY_BINDING},source=push_index",
        "--target", "direct_resources=true,direct_samplers=true,uniform_as_storage=true,image_size=64,buffer_size=64",
    ],
    "no heaps": ["--no-heaps", "--target", "features=int8+int16+float16"],
}


def operands_of(path, opcode):
    data = path.read_bytes()
    words = struct.unpack(f"<{len(data) // 4}I", data)
    position = 5
    while position < len(words):
        end = position + (words[position] >> 16)
        if words[position] & 0xFFFF == opcode:
            yield words[position + 1:end]
        position = end


def capabilities(path):
    return {operands[0] for operands in operands_of(path, OP_CAPABILITY)}


def reads_a_heap(path):
    return any(operands[1] == BUILT_IN and operands[2] in HEAPS for operands in operands_of(path, OP_DECORATE))


def run(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"status {result.returncode}: {result.stderr}" if result.returncode else None


def find_fault(shader, flags, output, validator, rewriter):
    entry_point = ["-e", "second"] if shader.stem == "entry_points" else []
    fault = run(*rewriter, shader, "-o", output, *entry_point, *flags)
    if not fault and "--no-heaps" in flags and UNTYPED_POINTERS not in capabilities(shader):
        return None if output.read_bytes() == shader.read_bytes() else "it has no untyped pointers, yet was changed"
    fault = fault or run(validator, "--target-env", "vulkan1.3", "--scalar-block-layout", output)
    if fault:
        return fault
    if capabilities(output) & {DESCRIPTOR_HEAP, UNTYPED_POINTERS}:
        return "it still declares heaps or untyped pointers"
    return None


def main(folder, validator, *rewriter):
    passed = failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for shader in sorted(Path(folder).glob("*.spv")):
            for target, flags in TARGETS.items():
                if "--no-heaps" in flags and reads_a_heap(shader):
                    continue
                fault = find_fault(shader, flags, Path(scratch, "out.spv"), validator, rewriter)
                if fault:
                    print(f"FAIL {shader.name} ({target}): {fault}")
                failed += bool(fault)
                passed += not fault
    print(f"{passed} valid, {failed} not")
    return failed or not passed


if __name__ == "__main__":
    sys.exit(bool(main(*sys.argv[1:])))
