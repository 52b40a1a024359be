#version 460
// Two triangles that cover the target, which lavapipe recognises as a rectangle.
void main()
{
    bool is_right = (0x32 >> gl_VertexIndex & 1) != 0, is_low = (0x2c >> gl_VertexIndex & 1) != 0;
    gl_Position = vec4(is_right ? 1.0 : -1.0, is_low ? 1.0 : -1.0, 0.0, 1.0);
}
