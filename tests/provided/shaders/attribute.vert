#version 460
#extension GL_GOOGLE_include_directive : require
#include "point.glsl"

layout(location = 0) in uint x;

void main()
{
    gl_Position = pixel_position(x);
}
