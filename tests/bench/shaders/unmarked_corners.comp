#version 460
// Moves the eight corners of each box. The scene is only read, and does not say so.
layout(local_size_x = 64) in;
layout(binding = 2) buffer Scene { mat4 to_world, to_clip; vec4 jitter[8]; } scene;
layout(binding = 4) buffer Corners { vec4 corners[]; };

void main()
{
    uint first = 8 * gl_GlobalInvocationID.x;
    for (uint i = 0; i < 8; i++)
        corners[first + i] = scene.to_clip * (scene.to_world * corners[first + i]) + scene.jitter[i];
}
