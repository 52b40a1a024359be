#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"
#include "triangle.glsl"

void main()
{
    scene_store(0);
    gl_Position = triangle_corner(gl_VertexIndex);
}
