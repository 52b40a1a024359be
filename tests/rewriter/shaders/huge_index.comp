#version 460
// Reads and writes at an index whose offset in bytes does not fit in 32 bits.
layout(local_size_x = 1) in;
layout(push_constant) uniform Push { uint index; };
layout(binding = 0) writeonly buffer Results { uvec4 vector, constant; uint word; };
layout(binding = 1) readonly buffer Vectors { uvec4 vectors[]; };
layout(binding = 1) readonly buffer Words { uint words[]; };
layout(binding = 2) uniform Constants { uvec4 constants[4]; };
layout(binding = 3) writeonly buffer Stored { uvec4 stored[]; };

void main()
{
    vector = vectors[index];
    constant = constants[index];
    word = words[4 * index];
    stored[index] = uvec4(0);
}
