#version 460
// Adds morph targets to each vertex. Three buffers are only read, and none says so.
layout(local_size_x = 64) in;
struct Vertex { vec4 position, normal; };
layout(binding = 2) buffer Rest { Vertex rest[]; };
layout(binding = 3) buffer Deltas { Vertex deltas[]; };
layout(binding = 8) buffer Weights { uint target_count, vertex_count; float weights[]; };
layout(binding = 4) buffer Morphed { Vertex morphed[]; };

void main()
{
    uint id = gl_GlobalInvocationID.x;
    morphed[id] = rest[id];
    for (uint target = 0; target < target_count; target++) {
        morphed[id].position += weights[target] * deltas[target * vertex_count + id].position;
        morphed[id].normal += weights[target] * deltas[target * vertex_count + id].normal;
    }
}
