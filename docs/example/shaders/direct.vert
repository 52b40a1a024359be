#version 460
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_GOOGLE_include_directive : require
#include "marble.glsl"

// The whole resource heap, seen as an array of storage buffers. There is no set and no binding.
layout(descriptor_heap) readonly buffer Marbles { Marble marbles[]; } buffers[];

layout(push_constant) uniform Push { uint buffer_index; };

layout(location = 0) out vec2 point;
layout(location = 1) flat out float turn;
layout(location = 2) flat out uint texture_index;

void main()
{
    Marble marble = buffers[buffer_index].marbles[gl_InstanceIndex];
    gl_Position = marble_corner(marble, gl_VertexIndex, point);
    turn = marble.turn;
    texture_index = marble.texture_index;
}
