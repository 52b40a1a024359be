#version 460
// Each invocation asks for the length of another buffer.
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 4) in;
layout(descriptor_heap) buffer Words { uint words[]; } buffers[];

void main()
{
    uint lane = gl_LocalInvocationIndex;
    buffers[0].words[lane] = buffers[1 + lane].words.length();
}
