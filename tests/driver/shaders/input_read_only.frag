#version 460
// These indices name no attachment, so only the descriptors tell the two apart.
layout(binding = 1, input_attachment_index = 2) uniform subpassInput minuend;
layout(binding = 2, input_attachment_index = 3) uniform subpassInput subtrahend;
layout(location = 0) out vec4 colour;

void main()
{
    colour = subpassLoad(minuend) - subpassLoad(subtrahend);
}
