#version 460
// Small enough for ordinary descriptor sets and 128 bytes of push constants.
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Constants { uint value; } constants;
layout(push_constant) uniform Push { uint index; } push;
layout(constant_id = 3) const uint addend = 0;

void main()
{
    result.words[push.index] = constants.value + addend;
}
