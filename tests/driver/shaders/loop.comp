#version 460
// Descriptors that are first used after a loop's exit, or in a branch that is never taken.
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Constants { uvec4 values[4]; } constants;
layout(binding = 2) readonly buffer Input { uint words[]; } source;
layout(binding = 3) readonly buffer Unwritten { uint value; } unwritten;
layout(push_constant) uniform Push { uint count; } push;

// Here the descriptor itself is chosen by the loop, and the one after the last is null.
layout(binding = 4) readonly buffer Row { uint value; } rows[4];

uint sum_rows()
{
    uint sum = 0;
    for (uint i = 0; i < push.count; i++)
        sum += rows[i].value;
    return sum;
}

void main()
{
    uint sum = 0;
    for (uint i = 0; i < push.count; i++)
        sum += source.words[i] * constants.values[i].y;
    if (push.count > 100)
        sum += unwritten.value;
    result.words[0] = sum;
    result.words[1] = sum_rows();
}
