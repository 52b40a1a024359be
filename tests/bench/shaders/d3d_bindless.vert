#version 460
// As Direct3D 12 translators write it: byte-address buffers from the heap, read a word at a time.
#extension GL_GOOGLE_include_directive : require
#include "resources.glsl"
#define VARYING out
#include "surface.glsl"
layout(push_constant) uniform Root { uint instances, instance, vertices; } root;
layout(binding = 5) uniform Cb0 { vec4 m[4]; } cb0;

#define WORD(which, at) uintBitsToFloat(byte_buffers[which].words[at])
#define LOAD3(which, at) vec3(WORD(which, at), WORD(which, (at) + 1), WORD(which, (at) + 2))
#define LOAD4(which, at) vec4(LOAD3(which, at), WORD(which, (at) + 3))

void main()
{
    uint vertex = (gl_VertexIndex * 48) >> 2, instance = (root.instance * 64) >> 2;
    mat3x4 model = mat3x4(LOAD4(root.instances, instance), LOAD4(root.instances, instance + 4),
                          LOAD4(root.instances, instance + 8));
    position = vec4(LOAD3(root.vertices, vertex), 1.0) * model;
    normal = vec4(LOAD3(root.vertices, vertex + 3), 0.0) * model;
    tangent = LOAD4(root.vertices, vertex + 6);
    uv = vec2(WORD(root.vertices, vertex + 10), WORD(root.vertices, vertex + 11));
    gl_Position = position.x * cb0.m[0] + position.y * cb0.m[1] + position.z * cb0.m[2] + cb0.m[3];
}
