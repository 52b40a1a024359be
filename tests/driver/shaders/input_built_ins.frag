#version 460
// Has the built-ins that a fetch needs, and may not be given them twice.
#extension GL_EXT_multiview : require
layout(binding = 1, input_attachment_index = 0) uniform subpassInput previous;
layout(location = 0) out vec4 colour;

void main()
{
    colour = vec4(subpassLoad(previous).r, vec2(floor(gl_FragCoord.x), gl_ViewIndex) / 255, 0);
}
