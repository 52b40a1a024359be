#version 460
// The counter ends at -1, and no invocation uses it then.
layout(local_size_x = 4) in;
layout(push_constant) uniform Push { layout(offset = 16) int last; };
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 1) readonly buffer Terms { uint terms[]; };

void main()
{
    uint total = 0;
    for (int i = last; i >= int(gl_LocalInvocationIndex); i--)
        total += terms[i];
    results[gl_LocalInvocationIndex] = total;
}
