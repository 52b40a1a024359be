#version 460
// One direction of a Gaussian blur between storage images, through workgroup memory.
layout(local_size_x = 64) in;
layout(binding = 5) uniform Filter { vec4 weights[9]; ivec2 direction, last; } gauss;
layout(binding = 11, rgba16f) uniform readonly image2D source;
layout(binding = 12, rgba16f) uniform writeonly image2D target;
shared vec4 row[64 + 16];

void main()
{
    int lane = int(gl_LocalInvocationIndex);
    ivec2 at = int(gl_GlobalInvocationID.x) * gauss.direction + int(gl_GlobalInvocationID.y) * gauss.direction.yx;
    row[lane] = imageLoad(source, clamp(at - 8 * gauss.direction, ivec2(0), gauss.last));
    if (lane < 16)
        row[lane + 64] = imageLoad(source, min(at + 56 * gauss.direction, gauss.last));
    barrier();
    vec4 sum = row[lane + 8] * gauss.weights[0].x;
    for (int i = 1; i <= 8; i++)
        sum += (row[lane + 8 - i] + row[lane + 8 + i]) * gauss.weights[i].x;
    imageStore(target, at, sum);
}
