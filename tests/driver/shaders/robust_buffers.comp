#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform Constants { uvec4 values[1024]; } constants;
layout(binding = 2) buffer Storage { uint words[]; } storage;
layout(push_constant) uniform Push { uint vector, load, store, atomic; } push;

void main()
{
    result.words[0] = constants.values[push.vector].x;
    storage.words[push.store] = 77;
    result.words[1] = atomicAdd(storage.words[push.atomic], 500);
    result.words[2] = storage.words[push.load];
    result.words[3] = storage.words.length();
}
