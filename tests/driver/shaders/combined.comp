#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform sampler2D picture;
layout(push_constant) uniform Push { uint index; } push;

void main()
{
    result.words[push.index] = SAMPLE_OUTSIDE(picture);
}
