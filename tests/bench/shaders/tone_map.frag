#version 460
// Adds bloom, exposes, and grades through a 3D table.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
layout(binding = 2) readonly buffer Exposure { float average_luminance; };
layout(binding = 5) uniform Grading { vec4 lift, gain; float bloom_share, key, vignette; } grading;
layout(binding = 13) uniform sampler smooth_sampler;
layout(binding = 15) uniform texture2D scene;
layout(binding = 16) uniform texture2D bloom;
layout(binding = 17) uniform texture3D table;

void main()
{
    vec3 light = mix(texture(sampler2D(scene, smooth_sampler), uv).rgb,
                     texture(sampler2D(bloom, smooth_sampler), uv).rgb, grading.bloom_share);
    light *= grading.key / average_luminance * (1.0 - grading.vignette * dot(uv - 0.5, uv - 0.5));
    vec3 mapped = pow(light / (1.0 + light), vec3(1.0 / 2.2)) * grading.gain.rgb + grading.lift.rgb;
    colour = textureLod(sampler3D(table, smooth_sampler), mapped, 0.0);
}
