#version 450
// One block with awkward members, read in parts and whole. Word N of its bytes holds the float N.
layout(local_size_x = 2) in;
struct Inner { vec3 position; float weight; };
layout(binding = 0) buffer Results { float results[2][12]; };
layout(binding = 1, std140) uniform Data {
    layout(row_major) mat3x2 rows; // words 0 to 7
    mat2x3 columns;                // 8 to 15
    Inner inner[2];                // 16 to 23
    float grid[2][3];              // 24 to 47
};

void main()
{
    uint lane = gl_LocalInvocationIndex;
    mat3x2 whole = rows;
    Inner copy[2] = inner;
    vec2 column = rows[lane + 1];
    results[lane] = float[](whole[0].y, whole[2].x, column.x, column.y, rows[1][lane], columns[lane].z, copy[1].position.y,
                            copy[0].weight, inner[lane].position[lane], grid[lane][2], grid[1][lane], whole[2].y);
}
