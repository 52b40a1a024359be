#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform sampler2D picture;
layout(push_constant) uniform Push { float level; } push;

void main()
{
    result.words[0] = packUnorm4x8(textureLod(picture, vec2(0.5), push.level));
    result.words[1] = SAMPLE_OUTSIDE(picture);
}
