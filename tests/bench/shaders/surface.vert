#version 460
// Feeds the fragment shaders, with values that linking cannot fold. It is not measured.
#extension GL_GOOGLE_include_directive : require
#define VARYING out
#include "surface.glsl"

void main()
{
    vec4 angles = vec4(1.0, 1.3, 1.7, 1.9) * float(gl_VertexIndex);
    position = sin(angles.xyz);
    normal = cos(angles.yzw);
    tangent = fract(angles);
    uv = sqrt(angles.xy);
    gl_Position = angles;
}
