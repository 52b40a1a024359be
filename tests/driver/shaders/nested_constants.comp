#version 460
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

struct Inner {
    uint scalar;      // 0
    uvec2 grid[2][3]; // 16, with strides of 48 and 16
};
struct Outer {
    uvec4 head;      // 0
    Inner inners[2]; // 16, with a stride of 112
};
layout(binding = 1, std140) uniform Constants {
    uint first;
    Outer outers[2]; // 16, with a stride of 240
} constants;

void main()
{
    uint one = result.words[0];
    result.words[0] = constants.outers[1].inners[1].grid[1][2].y;
    result.words[1] = constants.outers[one].inners[one - 1].grid[one][one].x;
    Inner whole = constants.outers[0].inners[one];
    result.words[2] = whole.scalar;
    result.words[3] = whole.grid[one][0].y;
}
