#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Low { uvec4 values[2]; } low;
layout(binding = 2) uniform High { uvec4 values[4]; } high;
layout(push_constant) uniform Push { uint words[64]; } push;

void main()
{
    // The index comes from memory, so that no compiler can unroll the loops into constant offsets.
    uint count = result.words[0];
    for (uint i = 0; i < count; i++)
        result.words[i] = push.words[i];
    for (uint i = 0; i < count / 8; i++)
        result.words[64 + i] = low.values[i / 4][i % 4];
    for (uint i = 0; i < count / 4; i++)
        result.words[72 + i] = high.values[i / 4][i % 4];
}
