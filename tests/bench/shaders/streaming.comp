#version 460
#extension GL_GOOGLE_include_directive : require
#include "salt.glsl"
layout(local_size_x = 64) in;
layout(binding = 2) readonly buffer First { vec4 values[]; } first;
layout(binding = 3) readonly buffer Second { vec4 values[]; } second;
layout(binding = 4) writeonly buffer Result { vec4 values[]; } result;

void main()
{
    uint i = gl_GlobalInvocationID.x;
    result.values[i] = first.values[i] * salt + second.values[i];
}
