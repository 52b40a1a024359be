#version 460
#extension GL_GOOGLE_include_directive : require
#include "point.glsl"

out gl_PerVertex { VERTEX_MEMBERS };

void main()
{
    vec4 position = pixel_position(gl_VertexIndex);
    gl_Position = position;
#ifdef SIZED
    if (gl_VertexIndex == 5)
        gl_PointSize = 3;
#endif
}
