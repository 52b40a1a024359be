#version 460
// Picks one of four shadow cascades by depth, and filters nine comparisons.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
layout(binding = 5) uniform Shadows { mat4 to_cascade[4]; vec4 splits, biases, view_axis, sun; float texel; } shadows;
layout(binding = 13) uniform sampler smooth_sampler;
layout(binding = 14) uniform samplerShadow comparer;
layout(binding = 15) uniform texture2DArray depths;
layout(binding = 16) uniform texture2D albedo;

void main()
{
    float depth = dot(shadows.view_axis, vec4(position, 1.0));
    int cascade = 0;
    while (cascade < 3 && depth > shadows.splits[cascade])
        cascade++;
    vec4 at = shadows.to_cascade[cascade] * vec4(position + normal * shadows.biases[cascade], 1.0);
    float lit = 0.0;
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++)
            lit += texture(sampler2DArrayShadow(depths, comparer),
                           vec4(at.xy + vec2(x, y) * shadows.texel, cascade, at.z));
    }
    float light = shadows.sun.w + max(dot(normalize(normal), shadows.sun.xyz), 0.0) * lit / 9.0;
    colour = texture(sampler2D(albedo, smooth_sampler), uv) * light;
}
