#version 460
// Metallic-roughness shading with five maps, a sun, four point lights and an environment.
#extension GL_GOOGLE_include_directive : require
#include "resources.glsl"
#define VARYING in
#include "surface.glsl"
layout(location = 0) out vec4 colour;
struct Light { vec3 position; float radius; vec3 colour; float strength; };
layout(binding = 5) uniform Frame { vec4 eye, sun_direction, sun_colour; Light lights[4]; uint brdf_map; } frame;
layout(binding = 6) uniform Material {
    vec4 base_colour, emission;
    float metalness, roughness, normal_scale, cutoff;
    uint base_map, normal_map, surface_map, occlusion_map, emission_map;
} material;
layout(binding = 13) uniform sampler smooth_sampler;
layout(binding = 15) uniform textureCube environment;

#define FETCH(map, at) texture(sampler2D(textures[map], samplers[0]), at)

vec3 reflected(vec3 n, vec3 v, vec3 l, vec3 diffuse, vec3 f0, float alpha)
{
    vec3 h = normalize(v + l);
    float nl = max(dot(n, l), 0.0), nv = max(dot(n, v), 1e-4), nh = max(dot(n, h), 0.0);
    float spread = nh * nh * (alpha * alpha - 1.0) + 1.0;
    float distribution = alpha * alpha / (3.14159 * spread * spread);
    float visibility = 0.5 / mix(2.0 * nl * nv, nl + nv, alpha);
    vec3 fresnel = f0 + (1.0 - f0) * pow(1.0 - max(dot(v, h), 0.0), 5.0);
    return (diffuse / 3.14159 + distribution * visibility * fresnel) * nl;
}

void main()
{
    vec4 base = FETCH(material.base_map, uv) * material.base_colour;
    if (base.a < material.cutoff)
        discard;
    vec2 surface = FETCH(material.surface_map, uv).gb * vec2(material.roughness, material.metalness);
    vec3 bump = (FETCH(material.normal_map, uv).xyz * 2.0 - 1.0) * vec3(vec2(material.normal_scale), 1.0);
    vec3 n = normalize(mat3(tangent.xyz, cross(normal, tangent.xyz) * tangent.w, normal) * bump);
    vec3 v = normalize(frame.eye.xyz - position);
    vec3 diffuse = base.rgb * (1.0 - surface.y), f0 = mix(vec3(0.04), base.rgb, surface.y);
    float alpha = surface.x * surface.x;

    vec3 sum = reflected(n, v, frame.sun_direction.xyz, diffuse, f0, alpha) * frame.sun_colour.rgb;
    for (int i = 0; i < 4; i++) {
        Light light = frame.lights[i];
        vec3 way = light.position - position;
        float falloff = light.strength * max(1.0 - length(way) / light.radius, 0.0) / dot(way, way);
        sum += reflected(n, v, normalize(way), diffuse, f0, alpha) * light.colour * falloff;
    }
    vec2 brdf = FETCH(frame.brdf_map, vec2(dot(n, v), surface.x)).xy;
    vec3 ambient = textureLod(samplerCube(environment, smooth_sampler), reflect(-v, n), surface.x * 8.0).rgb;
    sum += ambient * (f0 * brdf.x + brdf.y + diffuse) * FETCH(material.occlusion_map, uv).r;
    colour = vec4(sum + FETCH(material.emission_map, uv).rgb * material.emission.rgb, base.a);
}
