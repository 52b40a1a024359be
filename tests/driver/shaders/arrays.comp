#version 460
// Each invocation takes another element of each array.
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_nonuniform_qualifier : require
#include "common.glsl"

layout(local_size_x = 4) in;
layout(binding = 1) uniform Constants { uint value; } constants[4];
layout(binding = 5) readonly buffer Input { uint value; } sources[];
layout(binding = 9) uniform texture2D pictures[];
layout(binding = 13) uniform sampler samplers[2];
layout(binding = 15) uniform utextureBuffer texels[4];

void main()
{
    uint i = gl_LocalInvocationIndex, element = 3 - i;
    result.words[i] = constants[nonuniformEXT(element)].value;
    result.words[4 + i] = sources[nonuniformEXT(element)].value;
    result.words[8 + i] = SAMPLE_OUTSIDE(nonuniformEXT(sampler2D(pictures[element], samplers[i & 1])));
    result.words[12 + i] = texelFetch(texels[nonuniformEXT(element)], 0).x;
}
