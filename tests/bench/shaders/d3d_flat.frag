#version 460
// As Direct3D 11 translators write it: flat constant buffers read a component at a time, and bound textures.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
layout(binding = 5) uniform Cb0 { vec4 m[24]; } cb0;
layout(binding = 6) uniform Cb1 { vec4 m[6]; } cb1;
layout(binding = 13) uniform sampler s0;
layout(binding = 14) uniform sampler s1;
layout(binding = 15) uniform texture2D t0;
layout(binding = 16) uniform texture2D t1;
layout(binding = 17) uniform texture2D t2;
layout(binding = 18) uniform texture2D t3;

#define XYZ(cb, i) vec3(cb.m[i].x, cb.m[i].y, cb.m[i].z)

void main()
{
    vec4 r0 = texture(sampler2D(t0, s0), uv) * cb1.m[0];
    r0.rgb *= mix(vec3(1.0), texture(sampler2D(t1, s0), uv * cb1.m[1].xy).rgb * 2.0, cb1.m[1].z);
    vec3 r1 = normalize(normal + tangent.xyz * (texture(sampler2D(t2, s0), uv).x - 0.5) * cb1.m[2].x);
    float shadow = texture(sampler2D(t3, s1), gl_FragCoord.xy * vec2(cb0.m[0].z, cb0.m[0].w)).x;
    vec3 r2 = mix(XYZ(cb0, 1), XYZ(cb0, 2), r1.y * 0.5 + 0.5) + XYZ(cb0, 4) * max(dot(r1, XYZ(cb0, 3)), 0.0) * shadow;
    for (int i = 0; i < floatBitsToInt(cb0.m[0].x); i++) {
        vec3 r3 = XYZ(cb0, 8 + 2 * i) - position;
        r2 += XYZ(cb0, 9 + 2 * i) * max(dot(r1, normalize(r3)), 0.0) / (1.0 + dot(r3, r3) * cb0.m[8 + 2 * i].w);
    }
    float shine = pow(max(dot(reflect(normalize(position), r1), XYZ(cb0, 3)), 0.0), cb1.m[3].w);
    vec3 r4 = r0.rgb * r2 + XYZ(cb1, 3) * shine * shadow + XYZ(cb1, 4);
    colour = vec4(mix(XYZ(cb0, 5), r4, exp2(-length(position) * cb0.m[5].w)), r0.a * cb1.m[5].x);
}
