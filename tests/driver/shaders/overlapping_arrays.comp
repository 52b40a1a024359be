#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(set = 2, binding = 7000) readonly buffer First { uint value; } first[3];
layout(set = 2, binding = 7001) readonly buffer Second { uint value; } second[2];

void main()
{
    result.words[0] = first[0].value;
    result.words[1] = first[1].value;
    result.words[2] = second[0].value;
    result.words[3] = first[2].value;
    result.words[4] = second[1].value;
}
