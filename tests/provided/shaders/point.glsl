// SIZED writes a size of 3. BARE does not even declare one. With neither, it is declared and never written.
#ifdef BARE
#define VERTEX_MEMBERS vec4 gl_Position;
#else
#define VERTEX_MEMBERS vec4 gl_Position; float gl_PointSize;
#endif

// The middle of a pixel in the middle row of a target of 8 by 3.
vec4 pixel_position(uint x)
{
    return vec4((x + 0.5) / 4 - 1, 0, 0, 1);
}
