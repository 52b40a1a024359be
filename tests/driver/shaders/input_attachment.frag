#version 460
layout(binding = 1, input_attachment_index = 0) uniform subpassInput previous;
layout(location = 0) out vec4 colour;

void main()
{
    colour = subpassLoad(previous).abgr;
}
