#version 460
#extension GL_GOOGLE_include_directive : require
#include "point.glsl"

layout(isolines, point_mode) in;
out gl_PerVertex { VERTEX_MEMBERS };

void main()
{
    gl_Position = pixel_position(gl_TessCoord.x < 0.5 ? 1 : 5);
#ifdef SIZED
    if (gl_TessCoord.x > 0.5)
        gl_PointSize = 3;
#endif
}
