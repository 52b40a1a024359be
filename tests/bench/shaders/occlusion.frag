#version 460
// Screen-space ambient occlusion, with a kernel of run-time length in a uniform buffer.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
layout(binding = 5) uniform Camera { mat4 projection, inverse_projection; } camera;
layout(binding = 6) uniform Kernel { vec4 offsets[24]; vec2 noise_scale; float radius; int count; } kernel;
layout(binding = 13) uniform sampler nearest;
layout(binding = 15) uniform texture2D depths;
layout(binding = 16) uniform texture2D normals;
layout(binding = 17) uniform texture2D noise;

vec3 view_position(vec2 at)
{
    vec4 point = camera.inverse_projection * vec4(at * 2.0 - 1.0, textureLod(sampler2D(depths, nearest), at, 0).x, 1);
    return point.xyz / point.w;
}

void main()
{
    vec3 centre = view_position(uv), n = texture(sampler2D(normals, nearest), uv).xyz * 2.0 - 1.0;
    vec3 turn = texture(sampler2D(noise, nearest), uv * kernel.noise_scale).xyz;
    vec3 t = normalize(turn - n * dot(turn, n));
    float hidden = 0.0;
    for (int i = 0; i < kernel.count; i++) {
        vec3 probe = centre + mat3(t, cross(n, t), n) * kernel.offsets[i].xyz * kernel.radius;
        vec4 projected = camera.projection * vec4(probe, 1.0);
        float found = view_position(projected.xy / projected.w * 0.5 + 0.5).z;
        hidden += step(probe.z, found) * smoothstep(0.0, 1.0, kernel.radius / abs(centre.z - found));
    }
    colour = vec4(1.0 - hidden / float(kernel.count));
}
