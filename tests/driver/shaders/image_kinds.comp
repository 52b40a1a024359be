#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_samplerless_texture_functions : require
#include "common.glsl"

layout(binding = 1) uniform texture1D line;
layout(binding = 2) uniform texture2DArray layers;
layout(binding = 3) uniform texture3D volume;
layout(binding = 4) uniform samplerCube cube;
layout(binding = 5) uniform sampler2DShadow depth;
layout(binding = 6) uniform utexture2D integers;

void main()
{
    result.words[0] = packUnorm4x8(texelFetch(line, 1, 0));
    result.words[1] = packUnorm4x8(texelFetch(layers, ivec3(0, 0, 1), 0));
    result.words[2] = textureSize(layers, 0).z;
    result.words[3] = packUnorm4x8(texelFetch(volume, ivec3(0, 0, 2), 0));
    result.words[4] = packUnorm4x8(textureLod(cube, vec3(0, -1, 0), 0));
    result.words[5] = uint(textureLod(depth, vec3(0.5, 0.5, 0.25), 0));
    result.words[6] = uint(textureLod(depth, vec3(0.5, 0.5, 0.75), 0));
    result.words[7] = texelFetch(integers, ivec2(0), 0).x;
}
