#version 460

layout(set = 2, binding = 3) uniform sampler2D paint;
layout(set = 0, binding = 0) buffer Tints { vec4 tints[]; };
layout(location = 0) out vec4 color;

void main()
{
    color = texture(paint, gl_FragCoord.xy) * tints[int(gl_FragCoord.x)];
}
