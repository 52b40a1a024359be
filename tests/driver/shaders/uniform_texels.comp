#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_samplerless_texture_functions : require
#include "common.glsl"

layout(binding = 1) uniform utextureBuffer texels;
layout(push_constant) uniform Push { int texel; } push;

void main()
{
    uvec4 value = texelFetch(texels, push.texel);
    result.words[0] = textureSize(texels);
    for (int i = 0; i < 4; i++)
        result.words[1 + i] = value[i];
}
