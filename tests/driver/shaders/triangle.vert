#version 460
#extension GL_GOOGLE_include_directive : require
#include "triangle.glsl"

void main()
{
    gl_Position = triangle_corner(gl_VertexIndex);
}
