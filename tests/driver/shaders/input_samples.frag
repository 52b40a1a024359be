#version 460
layout(binding = 1, input_attachment_index = 0) uniform subpassInputMS previous;
layout(location = 0) out vec4 colour;

void main()
{
    for (int i = 0; i < 4; i++)
        colour[i] = subpassLoad(previous, i).r;
}
