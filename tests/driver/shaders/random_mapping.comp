#version 460
// Reports which descriptor or data each mapping led to. Everything that it may reach holds its own number.
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(set = 1, binding = 5) uniform Constants { uint value; } constants[3];
layout(set = 2, binding = 5) readonly buffer Storage { uint value; } storage[3];
layout(set = 3, binding = 5) uniform utextureBuffer texels[3];
layout(set = 4, binding = 5) uniform sampler2D combined[3];
layout(set = 5, binding = 5) uniform texture2D pictures[3];
layout(set = 6, binding = 5) uniform sampler samplers[3];
layout(set = 7, binding = 5) uniform Data { uint padding, value; } data;

// Each level of a texture holds its number and the level; each sampler is clamped to a level of its own.
#define IDENTIFY(combined) packUnorm4x8(textureLod(combined, vec2(0), 0))

void main()
{
    uint element = result.words[0];
    result.words[0] = constants[element].value;
    result.words[1] = storage[element].value;
    result.words[2] = texelFetch(texels[element], 0).x;
    result.words[3] = IDENTIFY(combined[element]);
    result.words[4] = IDENTIFY(sampler2D(pictures[element], samplers[element]));
    result.words[5] = data.value;
}
