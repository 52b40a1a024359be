#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1, rgba8) uniform readonly image2D source;
layout(binding = 2, rgba8) uniform writeonly image2D destination;
layout(binding = 3, r32ui) uniform uimage2D counter;

void main()
{
    vec4 texel = imageLoad(source, ivec2(1, 0));
    imageStore(destination, ivec2(0), texel);
    result.words[0] = packUnorm4x8(texel);
    result.words[1] = imageSize(source).x;
    result.words[2] = imageAtomicAdd(counter, ivec2(0), 5);
}
