#version 460
// Adds up words that all pixels read alike, each with a weight of its own, and words that they do not.
layout(push_constant) uniform Push { uint count, dropped_column; };
layout(binding = 1) uniform Data { uvec4 rows[8]; } data;
layout(binding = 2) readonly buffer Words { uint words[]; };
layout(location = 0) out vec4 colour;

uint weigh(uvec4 row)
{
    return row.x + 3 * row.y + 5 * row.z + 7 * row.w;
}

void main()
{
    uint x = uint(gl_FragCoord.x), sum = 0;
    sum += weigh(data.rows[1]) + 11 * data.rows[2].y + 13 * data.rows[4].w + 17 * data.rows[7].z;
    sum += 19 * words[count] + 23 * words[count + 1] + 29 * words[count + 4];
    for (uint i = 0; i < count; i++)
        sum += (i + 2) * weigh(data.rows[2 * i]) + weigh(data.rows[2 * i + 1]);

    uint row = 3;
    sum += 31 * weigh(data.rows[row]);
    uint own_row = x & 7;
    sum += 37 * weigh(data.rows[own_row]);
    for (uint i = 0; i < (x & 3); i++)
        sum += 41 * weigh(data.rows[i]);
    if (x == dropped_column)
        discard;
    colour = unpackUnorm4x8(sum + 43 * weigh(data.rows[6]));
}
