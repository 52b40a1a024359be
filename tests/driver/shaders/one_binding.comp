#version 460
// Every kind of resource at one binding, as from HLSL's separate register spaces.
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Constants { uint value; } constants;
layout(binding = 1) readonly buffer ReadOnly { uint value; } read_only;
layout(binding = 1) buffer ReadWrite { uint value; } read_write;
layout(binding = 1) uniform texture2D picture;
layout(binding = 1) uniform sampler picture_sampler;
layout(binding = 1) uniform sampler2D combined;
layout(binding = 1, rgba8) uniform readonly image2D read_only_image;
layout(binding = 1, rgba8) uniform image2D read_write_image;

void main()
{
    result.words[0] = constants.value;
    result.words[1] = read_only.value;
    result.words[2] = read_write.value++;
    result.words[3] = SAMPLE_OUTSIDE(sampler2D(picture, picture_sampler));
    result.words[4] = SAMPLE_OUTSIDE(combined);
    result.words[5] = packUnorm4x8(imageLoad(read_only_image, ivec2(0)));
    result.words[6] = packUnorm4x8(imageLoad(read_write_image, ivec2(0)));
}
