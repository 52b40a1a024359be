#version 460
// Each access covers some of the words 4 to 15 of its buffer, whose range may end anywhere.
#extension GL_EXT_scalar_block_layout : require
layout(local_size_x = 1) in;
layout(push_constant) uniform Push { uint one; };
layout(binding = 0, scalar) buffer Results {
    uvec4 fixed_vector, indexed_vector, uniform_vector;
    uvec3 triple;
    uvec4 columns[3];
    uint scattered[6], wrapped[4];
};
layout(binding = 1) readonly buffer Vectors { uvec4 vectors[]; };
layout(binding = 1, scalar) readonly buffer Triples { uvec3 triples[]; };
layout(binding = 1) readonly buffer Words { uint words[]; };
layout(binding = 2) uniform Constants { uvec4 constants[4]; };
layout(binding = 3) writeonly buffer Stored { uvec4 stored[]; };
layout(binding = 4) writeonly buffer StoredWords { uint stored_words[]; };

void main()
{
    fixed_vector = vectors[1];
    indexed_vector = vectors[2 * one];
    uniform_vector = constants[1];
    triple = triples[one * 3];
    for (int i = 0; i < 3; i++)
        columns[i] = constants[one + i];

    uint at = 4 * one;
    scattered = uint[](words[at + 9], words[at], words[at + 2], words[at + 3], words[at + 11], words[at + 7]);
    at = 2 * one - 4;
    wrapped = uint[](words[at], words[at + 1], words[at + 2], words[at + 3]);

    stored[one] = uvec4(904, 905, 906, 907);
    at = 8 * one;
    stored_words[at + 6] = 914;
    stored_words[at] = 908;
    stored_words[at + 1] = 909;
    stored_words[at + 3] = 0;
    stored_words[at + 4] = 912;
    stored_words[at + 7] = 915;
    stored_words[at + 3] = 911;
}
