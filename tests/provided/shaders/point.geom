#version 460
#extension GL_GOOGLE_include_directive : require
#include "point.glsl"

layout(points) in;
layout(points, max_vertices = 2) out;
out gl_PerVertex { VERTEX_MEMBERS };

void emit(uint x)
{
    gl_Position = pixel_position(x);
    EmitVertex();
}

void main()
{
#ifdef SIZED
    gl_PointSize = 3;
#endif
    emit(5);
    emit(1);
}
