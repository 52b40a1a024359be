#version 460
// Uses all that a vertex shader gives it. It is not measured.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;

void main()
{
    colour = vec4(position * normal, uv.x * uv.y) + tangent;
}
