#version 460
#extension GL_GOOGLE_include_directive : require
#include "salt.glsl"
layout(binding = 5) uniform Camera { mat4 view, projection; } camera;
layout(binding = 6) uniform Object { mat4 model, normals; vec4 colour; } object;
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;

// A grid of 32 by 32 triangles that each cover their cell, so that both stages have work to do.
void main()
{
    uint cell = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
    vec2 place = (vec2(cell & 31, cell >> 5) + 2.0 * vec2(corner & 1, corner >> 1)) / 16.0 - 1.0;
    vec4 world = object.model * vec4(place, 0.0, 1.0);
    position = world.xyz;
    normal = mat3(object.normals) * vec3(place, 1.0);
    gl_Position = vec4(place, 0.5, salt) + 0.001 * (camera.projection * (camera.view * world));
}
