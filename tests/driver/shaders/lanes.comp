#version 460
// A uniform texture where the first invocation is inactive, and the sizes of a different texture for each.
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_samplerless_texture_functions : require
#include "common.glsl"

layout(local_size_x = 4) in;
layout(binding = 1) uniform texture2D pictures[4];

void main()
{
    uint i = gl_LocalInvocationIndex;
    if (i > 0)
        result.words[i] = packUnorm4x8(texelFetch(pictures[2], ivec2(0), 0)) + textureSize(pictures[2], 0).x;
    result.words[4 + i] = textureSize(pictures[nonuniformEXT(i ^ 2)], 0).x;
}
