#version 460
// Three pushed indices choose buffers. The word among them is no index, and the last index is alone in its 16 bytes.
#ifndef WIDTH
#define WIDTH 8
#endif
layout(local_size_x = WIDTH) in;
layout(push_constant) uniform Push { uint first, second, other, third, alone; };
layout(binding = 0) writeonly buffer Results { uint results[]; };
layout(binding = 1) readonly buffer Source { uint word; } sources[4];

void main()
{
    uint sum = sources[third].word + 3 * sources[first].word + 5 * sources[second].word + 7 * sources[alone].word;
    results[gl_LocalInvocationIndex] = sum + other;
}
