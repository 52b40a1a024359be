#version 460
// With one colour attachment, one of these is that attachment and the other a read-only image.
layout(binding = 1, input_attachment_index = 0) uniform subpassInput inputs[2];
layout(location = 0) out vec4 colour;

float red_of(subpassInput image)
{
    return subpassLoad(image).r;
}

void main()
{
    colour = vec4(red_of(inputs[0]), red_of(inputs[1]), subpassLoad(inputs[0]).g, subpassLoad(inputs[1]).g);
}
