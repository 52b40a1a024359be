#version 460
#extension GL_ARB_shader_viewport_layer_array : require
#extension GL_GOOGLE_include_directive : require
#include "triangle.glsl"

void main()
{
    gl_Position = triangle_corner(gl_VertexIndex);
    gl_Layer = gl_InstanceIndex;
}
