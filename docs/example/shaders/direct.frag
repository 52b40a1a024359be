#version 460
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_GOOGLE_include_directive : require
#include "marble.glsl"

// The same heap, seen as an array of textures, and the sampler heap. An index may differ from pixel to pixel.
layout(descriptor_heap) uniform texture2D textures[];
layout(descriptor_heap) uniform sampler samplers[];

layout(location = 0) in vec2 point;
layout(location = 1) flat in float turn;
layout(location = 2) flat in uint texture_index;

layout(location = 0) out vec4 color;

void main()
{
    vec3 paint = texture(sampler2D(textures[texture_index], samplers[0]), marble_uv(point, turn)).rgb;
    color = marble_shade(point, dFdx(point.x), paint);
}
