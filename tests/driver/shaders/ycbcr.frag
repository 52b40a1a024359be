#version 460

layout(binding = 1) uniform sampler2D video;
layout(location = 0) out vec4 colour;

void main()
{
    colour = textureLod(video, vec2(0.25), 0);
}
