#version 450
// Narrow types that are only stored and converted, and a device address inside a block.
#extension GL_EXT_shader_8bit_storage : require
#extension GL_EXT_shader_16bit_storage : require
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_scalar_block_layout : require
layout(buffer_reference, scalar) buffer Shorts { uint16_t shorts[]; };
layout(binding = 0, scalar) buffer Results { uint words[4]; u8vec3 bytes; uint8_t untouched; u16vec2 pair; Shorts copy; };
layout(push_constant, scalar) uniform Push { Shorts reference; uint8_t lone; u8vec3 three; f16vec2 halves; };

void main()
{
    words[0] = uint(lone);
    words[1] = uint(vec2(halves).y);
    words[2] = uint(reference.shorts[3]);
    bytes = three;
    pair = u16vec2(uvec2(uvec3(three).zx));
    copy = reference;
}
