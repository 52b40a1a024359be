// One word that depends on both heaps and on both ends of the push data. See fixtures.h.
#include "common.glsl"

layout(binding = 1) uniform Constants { uint value; } constants;
layout(binding = 2) uniform texture2D picture;
layout(binding = 3) uniform sampler picture_sampler;
layout(push_constant) uniform Push {
    uint index;
    uint first_tag;
    layout(offset = 252) uint last_tag;
} push;

uint scene_value()
{
    return SAMPLE_OUTSIDE(sampler2D(picture, picture_sampler)) | constants.value << 16 | push.last_tag << 8 |
           push.first_tag;
}

void scene_store(uint place)
{
    result.words[push.index + place] = scene_value();
}
