#version 460
// Reads a uniform and a storage buffer.
layout(binding = 0) buffer Output { uint words[]; } result;
layout(binding = 1) uniform Constants { uvec4 value; } constants;
layout(binding = 2) readonly buffer Input { uint words[]; } source;

void main()
{
    result.words[0] = constants.value.y;
    result.words[1] = source.words[2];
    result.words[2] = source.words.length();
}
