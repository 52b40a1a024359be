#version 460
#extension GL_GOOGLE_include_directive : require
#include "marble.glsl"

// An ordinary shader, written for descriptor sets. pipelines.c maps this binding onto the two heaps.
layout(set = 0, binding = 1) uniform sampler2D paint;

layout(location = 0) in vec2 point;
layout(location = 1) flat in float turn;

layout(location = 0) out vec4 color;

void main()
{
    color = marble_shade(point, dFdx(point.x), texture(paint, marble_uv(point, turn)).rgb);
}
