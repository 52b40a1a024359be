#version 460
#extension GL_GOOGLE_include_directive : require
#include "resources.glsl"
#include "salt.glsl"
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

void main()
{
    uint index = (uint(gl_FragCoord.x) + 5 * uint(gl_FragCoord.y)) & 15;
    colour = textureLod(DIVERGENT(sampler2D(textures[DIVERGENT(index)], samplers[0])), uv, 0.0) * salt;
}
