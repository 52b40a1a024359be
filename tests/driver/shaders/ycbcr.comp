#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform sampler2D video;
layout(binding = 2) uniform sampler2D picture;
layout(push_constant) uniform Push { uint index; } push;

void main()
{
    result.words[push.index] = packUnorm4x8(textureLod(video, vec2(0.25), 0));
    result.words[push.index + 1] = SAMPLE_OUTSIDE(picture);
}
