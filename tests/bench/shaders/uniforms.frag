#version 460
#extension GL_GOOGLE_include_directive : require
#include "salt.glsl"
struct Light { vec4 position, colour; };
layout(binding = 6) uniform Object { mat4 model, normals; vec4 colour; } object;
layout(binding = 7) uniform Lighting { vec4 ambient; Light lights[8]; } lighting;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 colour;

void main()
{
    vec4 sum = lighting.ambient;
    for (int i = 0; i < 8; i++) {
        vec3 way = lighting.lights[i].position.xyz - position;
        sum += lighting.lights[i].colour * abs(dot(normal, way)) / (1.0 + dot(way, way));
    }
    colour = sum * object.colour * salt;
}
