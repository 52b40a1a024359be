#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

void main()
{
    scene_store(3);
    for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
