#version 460
// Fetches its own vertex, and blends four joints.
#extension GL_GOOGLE_include_directive : require
#define VARYING out
#include "surface.glsl"
struct Vertex { vec3 position; uint uv; vec3 normal; uint joints; vec4 tangent, weights; };
layout(binding = 2) readonly buffer Vertices { Vertex vertices[]; };
layout(binding = 3) readonly buffer Joints { mat4 joints[]; };
layout(binding = 5) uniform Camera { mat4 view_projection; };
layout(push_constant) uniform Draw { uint first_joint; };

void main()
{
    Vertex vertex = vertices[gl_VertexIndex];
    mat4 skin = mat4(0.0);
    for (int i = 0; i < 4; i++)
        skin += vertex.weights[i] * joints[first_joint + bitfieldExtract(vertex.joints, 8 * i, 8)];
    position = (skin * vec4(vertex.position, 1.0)).xyz;
    normal = normalize(mat3(skin) * vertex.normal);
    tangent = vec4(normalize(mat3(skin) * vertex.tangent.xyz), vertex.tangent.w);
    uv = unpackHalf2x16(vertex.uv);
    gl_Position = view_projection * vec4(position, 1.0);
}
