#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_structured_descriptor_heap : require
#extension GL_EXT_samplerless_texture_functions : require
#include "common.glsl"

struct Inner {
    uint first, second;
    texture2D picture;
};
struct Outer {
    uint first, head;
    Inner inners[2];
};
layout(heap_offset = 1024) resourceheap Heap {
    uint first, head;
    Outer outer;
} heap;
layout(push_constant) uniform Push { uint index; } push;

void main()
{
    result.words[0] = heap.head;
    result.words[1] = heap.outer.head;
    result.words[2] = heap.outer.inners[push.index].second;
    result.words[3] = packUnorm4x8(texelFetch(heap.outer.inners[push.index].picture, ivec2(0), 0));
}
