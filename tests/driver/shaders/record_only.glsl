#version 460
// Built as the miss, hit and callable shaders.
#extension GL_GOOGLE_include_directive : require
#include "record.glsl"

void main()
{
    record_store();
}
