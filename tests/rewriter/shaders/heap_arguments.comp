#version 460
// glslang passes each of these as an untyped pointer into a heap, to a parameter that points to an image or sampler.
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 2) in;
layout(binding = 0) buffer Results { uint results[]; };
layout(descriptor_heap) uniform texture2D pictures[];
layout(descriptor_heap) uniform utextureBuffer tables[];
layout(descriptor_heap) uniform sampler samplers[];

uint red_beyond_edge(texture2D picture, sampler edge)
{
    return packUnorm4x8(textureLod(sampler2D(picture, edge), vec2(1.25, 0.5), 0.0));
}

uint third(utextureBuffer table)
{
    return texelFetch(table, 2).x;
}

uint both(sampler edge, utextureBuffer table, texture2D picture)
{
    return red_beyond_edge(picture, edge) + third(table);
}

void main()
{
    uint lane = gl_LocalInvocationIndex;
    results[lane] = red_beyond_edge(pictures[3 + lane], samplers[1]);
    results[2 + lane] = both(samplers[1 + lane], tables[6], pictures[4]);
}
