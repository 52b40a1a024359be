#version 460
// Each iteration reads push data uniformly, but the invocations stop at different ones.
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_samplerless_texture_functions : require
layout(local_size_x = 4) in;
layout(push_constant) uniform Entries { uvec2 entries[4]; };
layout(binding = 0) buffer Results { uint results[]; };
layout(descriptor_heap) uniform texture2D pictures[];

void main()
{
    uint slot;
    for (uint i = 0;; i++) {
        slot = entries[i].y;
        if (entries[i].x == gl_LocalInvocationIndex)
            break;
    }
    results[gl_LocalInvocationIndex] = packUnorm4x8(texelFetch(pictures[slot], ivec2(0), 0));
}
