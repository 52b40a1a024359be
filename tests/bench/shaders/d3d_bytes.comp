#version 460
// As Direct3D 11 translators write it: raw buffers of words. It works out each triangle's plane and area.
layout(local_size_x = 64) in;
layout(binding = 2) readonly buffer T0 { uint m[]; } t0;
layout(binding = 3) readonly buffer T1 { uint m[]; } t1;
layout(binding = 4) writeonly buffer U0 { uint m[]; } u0;
layout(binding = 5) uniform Cb0 { uvec4 m[2]; } cb0;

vec3 corner(uint index)
{
    uint at = (t0.m[index] * cb0.m[0].y + cb0.m[0].z) >> 2;
    return uintBitsToFloat(uvec3(t1.m[at], t1.m[at + 1], t1.m[at + 2]));
}

void main()
{
    uint id = gl_GlobalInvocationID.x;
    if (id >= cb0.m[0].x)
        return;
    vec3 a = corner(3 * id), across = cross(corner(3 * id + 1) - a, corner(3 * id + 2) - a), n = normalize(across);
    uint at = (id * 20 + cb0.m[1].x) >> 2;
    u0.m[at] = floatBitsToUint(n.x);
    u0.m[at + 1] = floatBitsToUint(n.y);
    u0.m[at + 2] = floatBitsToUint(n.z);
    u0.m[at + 3] = floatBitsToUint(-dot(n, a));
    u0.m[at + 4] = floatBitsToUint(0.5 * length(across));
}
