#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(vertices = 3) out;

void main()
{
    scene_store(1);
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelInner[0] = gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = gl_TessLevelOuter[2] = 1;
}
