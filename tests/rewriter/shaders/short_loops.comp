#version 460
// Copies vectors out of uniform buffers, in loops that a driver may unroll. Either range may end anywhere.
layout(local_size_x = 1) in;
struct Pair { uvec4 low, high; };
layout(push_constant) uniform Push { uint wanted; };
layout(binding = 0) writeonly buffer Results { uvec4 last, first, lows[6], picked[6], far[4]; uint parts[4]; };
layout(binding = 1) uniform Near { uvec4 head; Pair pairs[6]; uvec4 tail; };
layout(binding = 2) uniform Far { uvec4 rows[260]; };

void main()
{
    last = tail;
    first = head;
    for (int i = 0; i < 6; i++)
        lows[i] = pairs[i].low;
    for (int i = 1; i <= 6; i++) {
        uvec4 vector = uvec4(7);
        if ((wanted >> i & 1) != 0)
            vector = pairs[i - 1].high;
        picked[i - 1] = vector;
    }
    // These lie on both sides of byte 4096.
    for (uint i = 0; i < 4; i++)
        far[i] = rows[254 + i];
    for (uint i = 0; i < 4; i++)
        parts[i] = pairs[i + 1].high.z;
}
