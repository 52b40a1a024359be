#version 460
#extension GL_GOOGLE_include_directive : require
#include "marble.glsl"

// An ordinary shader, written for descriptor sets. pipelines.c maps this block onto push data.
layout(set = 0, binding = 0) uniform Object { Marble marble; };

layout(location = 0) out vec2 point;
layout(location = 1) flat out float turn;

void main()
{
    gl_Position = marble_corner(marble, gl_VertexIndex, point);
    turn = marble.turn;
}
