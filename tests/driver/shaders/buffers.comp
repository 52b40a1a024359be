#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Constants { uvec4 value; } constants;
layout(binding = 2) readonly buffer Input { uint words[]; } source;

void main()
{
    result.words[0] = constants.value.y;
    result.words[1] = source.words[2];
    result.words[2] = source.words.length();
}
