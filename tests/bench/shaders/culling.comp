#version 460
// Tests each object against the frustum, and copies the members of a draw for those that pass.
layout(local_size_x = 64) in;
struct Object { vec4 sphere; uint mesh, material; float detail_distance; uint flags; };
struct Mesh { uint index_count, first_index; int vertex_offset; uint level_count; };
struct Draw { uint index_count, instance_count, first_index; int vertex_offset; uint first_instance, material; };
layout(binding = 2) readonly buffer Objects { Object objects[]; };
layout(binding = 3) readonly buffer Meshes { Mesh meshes[]; };
layout(binding = 4) writeonly buffer Draws { Draw draws[]; };
layout(binding = 8) buffer Counter { uint draw_count; };
layout(binding = 5) uniform View { vec4 planes[6], eye; uint object_count, mask; } view;

void main()
{
    uint id = gl_GlobalInvocationID.x;
    if (id >= view.object_count)
        return;
    vec4 sphere = objects[id].sphere;
    bool is_visible = (objects[id].flags & view.mask) != 0;
    for (int i = 0; i < 6; i++)
        is_visible = is_visible && dot(view.planes[i], vec4(sphere.xyz, 1.0)) > -sphere.w;
    if (!is_visible)
        return;
    uint mesh = objects[id].mesh;
    mesh += min(uint(distance(sphere.xyz, view.eye.xyz) / objects[id].detail_distance), meshes[mesh].level_count - 1);
    uint slot = atomicAdd(draw_count, 1);
    draws[slot].index_count = meshes[mesh].index_count;
    draws[slot].instance_count = 1;
    draws[slot].first_index = meshes[mesh].first_index;
    draws[slot].vertex_offset = meshes[mesh].vertex_offset;
    draws[slot].first_instance = id;
    draws[slot].material = objects[id].material;
}
