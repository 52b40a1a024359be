// Binding 0 of every test shader takes its results.
layout(binding = 0) buffer Output { uint words[]; } result;

// In a texture of two texels, repeating gives the first, clamping the second, and a border neither.
#define SAMPLE_OUTSIDE(combined) packUnorm4x8(textureLod(combined, vec2(1.25, 0.5), 0))
