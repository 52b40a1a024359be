#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) readonly buffer Input { uint words[]; } source;

void main()
{
    for (int i = 0; i < source.words.length(); i++)
        result.words[i] = source.words[i];
}
