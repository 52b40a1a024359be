#version 460
// As Direct3D 11 translators write it: constant buffers are flat arrays, and a typed buffer holds instances.
#extension GL_GOOGLE_include_directive : require
#define VARYING out
#include "surface.glsl"
layout(binding = 5) uniform Cb0 { vec4 m[16]; } cb0;
layout(binding = 6) uniform Cb1 { vec4 m[12]; } cb1;
layout(binding = 7) uniform Cb2 { vec4 m[256]; } cb2;
layout(binding = 20) uniform textureBuffer t0;

void main()
{
    vec4 r0 = texelFetch(t0, 2 * gl_VertexIndex), r1 = texelFetch(t0, 2 * gl_VertexIndex + 1);
    int row = 3 * gl_InstanceIndex;
    vec4 r2 = vec4(r0.xyz * cb1.m[8].xyz + cb1.m[9].xyz, 1.0);
    vec4 r3 = vec4(dot(r2, cb2.m[row]), dot(r2, cb2.m[row + 1]), dot(r2, cb2.m[row + 2]), 1.0);
    r3.xz += sin(cb0.m[12].x + r3.y * cb1.m[10].y) * cb0.m[13].xz * r0.w;
    gl_Position = r3.x * cb0.m[0] + r3.y * cb0.m[1] + r3.z * cb0.m[2] + cb0.m[3];
    position = r3.xyz - cb0.m[8].xyz;
    normal = normalize(vec3(dot(r1.xyz, cb1.m[4].xyz), dot(r1.xyz, cb1.m[5].xyz), dot(r1.xyz, cb1.m[6].xyz)));
    tangent = r3.x * cb0.m[4] + r3.y * cb0.m[5] + r3.z * cb0.m[6] + cb0.m[7];
    uv = unpackHalf2x16(floatBitsToUint(r1.w)) * cb1.m[11].xy + cb1.m[11].zw;
}
