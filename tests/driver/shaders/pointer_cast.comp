#version 460
// Reads a word through a pointer that was made for another type.
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_buffer_reference : require
#include "common.glsl"

layout(buffer_reference) buffer Floats { float values[]; };
layout(buffer_reference) buffer Words { uint values[]; };
layout(binding = 1) readonly buffer Holder { Floats floats; };

void main()
{
    result.words[0] = Words(floats).values[2];
}
