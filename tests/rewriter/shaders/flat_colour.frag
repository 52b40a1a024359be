#version 460
layout(push_constant) uniform Paint { vec4 unused, paint; };
layout(location = 0) out vec4 colour;

void main()
{
    colour = paint;
}
