"""Writes a fragment shader with a given number of bindings, each used by a function of its own."""

import sys
from pathlib import Path

DECLARATIONS = [
    "uniform B{i} {{ mat4 matrix; vec4 values[8]; }} r{i};",
    "readonly buffer B{i} {{ uint count; vec4 values[]; }} r{i};",
    "uniform sampler2D r{i};",
]
READS = ["r{i}.matrix * r{i}.values[k & 7]", "r{i}.values[k % r{i}.count]", "texture(r{i}, v.xy + float(k))"]
FUNCTION = """
vec4 f{i}(vec4 v)
{{
    for (uint k = 0; k < uint(v.w); k++)
        v = mix(v, {read}, clamp(dot(v.xyz, vec3({i}.5)), 0.0, 1.0));
    return v.x > v.y ? normalize(v) : v * v;
}}
"""


def main(count: int, path: Path) -> None:
    lines = ["#version 460", "layout(location = 0) in vec4 seed;", "layout(location = 0) out vec4 colour;"]
    for i in range(count):
        lines.append(f"layout(binding = {i}) " + DECLARATIONS[i % 3].format(i=i))
        lines.append(FUNCTION.format(i=i, read=READS[i % 3].format(i=i)))
    lines += ["void main()", "{", "    colour = seed;", *(f"    colour = f{i}(colour);" for i in range(count)), "}"]
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
