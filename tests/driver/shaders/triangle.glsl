// A triangle that covers the viewport.
vec4 triangle_corner(uint index)
{
    return vec4(index == 1 ? 3 : -1, index == 2 ? 3 : -1, 0, 1);
}
