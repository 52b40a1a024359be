#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

void main()
{
    scene_store(0);
}
