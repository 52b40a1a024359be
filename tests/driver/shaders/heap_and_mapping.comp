#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
#include "common.glsl"

layout(descriptor_heap) readonly buffer Storage { uint value; } buffers[];
layout(push_constant) uniform Push { uint index; } push;

void main()
{
    result.words[0] = buffers[push.index].value;
}
