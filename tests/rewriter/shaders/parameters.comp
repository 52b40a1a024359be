#version 450
// Every kind of image and sampler as a function's parameter, so that the callee cannot know its binding.
#extension GL_EXT_samplerless_texture_functions : require
layout(binding = 0) buffer Results { uint words[]; };
layout(binding = 1) uniform sampler2D first;
layout(binding = 2) uniform sampler2D embedded;
layout(binding = 3) uniform texture2D pair[2];
layout(binding = 5) uniform texture2D other_pair[2];
layout(binding = 7) uniform sampler clamping;
layout(binding = 8) uniform usamplerBuffer texels;
layout(binding = 9, r32ui) uniform uimageBuffer counters;

uint outside(sampler2D combined)
{
    return packUnorm4x8(textureLod(combined, vec2(1.25, 0.5), 0));
}

uint second_of(texture2D textures[2], sampler chosen)
{
    return packUnorm4x8(textureLod(sampler2D(textures[1], chosen), vec2(1.25, 0.5), 0));
}

uint last(usamplerBuffer all)
{
    return texelFetch(all, textureSize(all) - 1).x;
}

void main()
{
    words[0] = outside(first);
    words[1] = outside(embedded);
    words[2] = second_of(pair, clamping);
    words[3] = second_of(other_pair, clamping);
    words[4] = last(texels);
    words[5] = imageAtomicAdd(counters, 1, 5u);
    words[6] = uint(words.length());
}
