#version 460
// Counts luminances in workgroup memory, and adds the counts to a buffer.
#extension GL_EXT_samplerless_texture_functions : require
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 4) buffer Histogram { uint bins[256]; };
layout(binding = 5) uniform Range { uvec2 size; float lowest, scale; } range;
layout(binding = 15) uniform texture2D scene;
shared uint counts[256];

void main()
{
    counts[gl_LocalInvocationIndex] = 0;
    barrier();
    if (all(lessThan(gl_GlobalInvocationID.xy, range.size))) {
        float luminance = dot(texelFetch(scene, ivec2(gl_GlobalInvocationID.xy), 0).rgb, vec3(0.21, 0.72, 0.07));
        atomicAdd(counts[uint(clamp((log2(luminance) - range.lowest) * range.scale, 0.0, 1.0) * 255.0)], 1);
    }
    barrier();
    atomicAdd(bins[gl_LocalInvocationIndex], counts[gl_LocalInvocationIndex]);
}
