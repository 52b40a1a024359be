#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1, r32ui) uniform uimageBuffer texels;
layout(push_constant) uniform Push { int texel; } push;

void main()
{
    result.words[0] = imageSize(texels);
    result.words[1] = imageLoad(texels, push.texel).x;
    imageStore(texels, push.texel + 1, uvec4(77));
    result.words[2] = imageAtomicAdd(texels, push.texel + 2, 500);
}
