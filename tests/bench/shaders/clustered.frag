#version 460
// Loops over the lights that a list gives for the pixel's cluster.
#extension GL_GOOGLE_include_directive : require
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
struct Light { vec4 sphere, colour, cone; };
layout(binding = 2) readonly buffer Clusters { uvec2 ranges[]; };
layout(binding = 3) readonly buffer Lists { uint light_indices[]; };
layout(binding = 4) readonly buffer Lights { Light lights[]; };
layout(binding = 5) uniform Grid { uvec4 size; vec4 scale, eye, ambient; } grid;
layout(binding = 13) uniform sampler smooth_sampler;
layout(binding = 15) uniform texture2D albedo;

void main()
{
    uvec3 cell = uvec3(vec3(gl_FragCoord.xy, log2(1.0 / gl_FragCoord.w)) * grid.scale.xyz);
    uvec2 range = ranges[cell.x + grid.size.x * (cell.y + grid.size.y * cell.z)];
    vec4 base = texture(sampler2D(albedo, smooth_sampler), uv);
    vec3 n = normalize(normal), v = normalize(grid.eye.xyz - position), sum = grid.ambient.rgb * base.rgb;
    for (uint i = 0; i < range.y; i++) {
        Light light = lights[light_indices[range.x + i]];
        vec3 way = light.sphere.xyz - position, l = normalize(way);
        float reach = max(1.0 - dot(way, way) / light.sphere.w, 0.0) *
                      smoothstep(light.cone.w, 1.0, dot(-l, light.cone.xyz));
        float shine = pow(max(dot(n, normalize(l + v)), 0.0), light.colour.w);
        sum += light.colour.rgb * reach * (base.rgb * max(dot(n, l), 0.0) + shine);
    }
    colour = vec4(sum, base.a);
}
