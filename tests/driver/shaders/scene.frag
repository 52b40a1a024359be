#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) out vec4 colour;

void main()
{
    colour = unpackUnorm4x8(scene_value());
}
