#version 460
layout(binding = 1, input_attachment_index = 0) uniform subpassInput depth;
layout(binding = 2, input_attachment_index = 0) uniform usubpassInput stencil;
layout(location = 0) out vec4 colour;

void main()
{
    colour = vec4(subpassLoad(depth).r, subpassLoad(stencil).r / 255.0, 0, 0);
}
