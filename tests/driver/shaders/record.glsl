// What each ray tracing stage reads through its shader record. See ray_tracing.c.
#extension GL_EXT_ray_tracing : require
#include "common.glsl"

layout(binding = 1) uniform Indexed { uint value; } indexed;
layout(binding = 2) uniform Embedded { uint value; } embedded;
layout(binding = 3) readonly buffer Addressed { uint value; } addressed;
layout(binding = 4) uniform sampler2D picture;
layout(shaderRecordEXT) buffer Record { uint place; } record;

void record_store()
{
    result.words[record.place * 4] = indexed.value;
    result.words[record.place * 4 + 1] = embedded.value;
    result.words[record.place * 4 + 2] = addressed.value;
    result.words[record.place * 4 + 3] = SAMPLE_OUTSIDE(picture);
}
