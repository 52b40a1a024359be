#version 460
// Constants that decide a length through vector operations, an index, and whether an impossible read happens.
layout(local_size_x_id = 0, local_size_y_id = 1) in;
layout(constant_id = 2) const uint chosen = 0;
layout(constant_id = 3) const uint option = 5000;
const uvec2 tile = gl_WorkGroupSize.yx + uvec2(1, 2);
layout(push_constant) uniform Push { uint options[2]; };
layout(binding = 0) buffer Results { uint first, second, cells[tile.y]; };

void main()
{
    first = cells[chosen];
    second = option < 2 ? options[option] : 55;
}
