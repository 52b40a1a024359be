#version 460
// Each invocation takes other descriptors, with no NonUniform decoration. Indices count descriptors of each kind.
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require

layout(local_size_x = 4) in;
layout(descriptor_heap) buffer Storage { uint words[]; } storage_buffers[];
layout(descriptor_heap) uniform Constants { uint value; } uniform_buffers[];
layout(descriptor_heap) uniform texture2D pictures[];
layout(descriptor_heap) uniform sampler samplers[];
layout(descriptor_heap) uniform utextureBuffer texels[];
layout(descriptor_heap, r32ui) uniform uimageBuffer counters[];
layout(descriptor_heap, rgba8) uniform readonly image2D images[];
layout(push_constant) uniform Push { uint first_buffer, first_image; } push;

void main()
{
    uint i = gl_LocalInvocationIndex, buffer_index = push.first_buffer + i, image_index = push.first_image + i;
    storage_buffers[0].words[i] = uniform_buffers[buffer_index].value;
    storage_buffers[0].words[4 + i] = storage_buffers[buffer_index + 4].words[1];
    storage_buffers[0].words[8 + i] =
        packUnorm4x8(textureLod(sampler2D(pictures[image_index], samplers[i & 1]), vec2(1.25, 0.5), 0));
    storage_buffers[0].words[12 + i] = texelFetch(texels[image_index + 4], 1).x;
    storage_buffers[0].words[16 + i] = imageAtomicAdd(counters[image_index + 8], 0, 1000);
    storage_buffers[0].words[20 + i] = packUnorm4x8(imageLoad(images[image_index + 12], ivec2(1, 0)));
    storage_buffers[0].words[24] = storage_buffers[push.first_buffer + 5].words.length();
}
