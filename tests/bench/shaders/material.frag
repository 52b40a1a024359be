#version 460
#extension GL_GOOGLE_include_directive : require
#include "resources.glsl"
#include "salt.glsl"
layout(push_constant) uniform Maps { uint albedo, normal, surface, emission; } maps;
layout(binding = 5) uniform Material { vec4 tint, light, glow; } material;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

#define FETCH(map) texture(sampler2D(textures[maps.map], samplers[0]), uv)

void main()
{
    float lit = max(dot(FETCH(normal).xyz * 2.0 - 1.0, material.light.xyz), 0.0);
    colour = (FETCH(albedo) * material.tint * lit * FETCH(surface).x + FETCH(emission) * material.glow) * salt;
}
