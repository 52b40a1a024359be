#version 460
// glslang wraps read-only heap images in a block, and marks nothing as NonUniform.
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 4) in;
layout(descriptor_heap) buffer Results { uint words[]; } buffers[];
layout(descriptor_heap, rgba8) readonly uniform image2D images[];

void main()
{
    uint lane = gl_LocalInvocationIndex;
    buffers[0].words[lane] = packUnorm4x8(imageLoad(images[8 + lane], ivec2(0)));
}
