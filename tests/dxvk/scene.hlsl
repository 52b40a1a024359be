// Rows of spinning cubes. A compute shader prepares what the draws then read.

cbuffer Frame : register(b0)
{
    float4 frame_time;
    float4 palette[8];
};

cbuffer Object : register(b1)
{
    float4 spin; // the sine and cosine of two angles
    uint4 object_index;
};

struct Placement {
    float3 position;
    float size;
};

RWStructuredBuffer<Placement> placements_out : register(u0);
RWBuffer<float4> tints_out : register(u1);
RWTexture2D<float4> pattern_out : register(u2);
RWBuffer<uint> total_out : register(u3);

[numthreads(64, 1, 1)]
void prepare(uint3 thread : SV_DispatchThreadID)
{
    uint i = thread.x;
    Placement placement;
    placement.position = float3((i % 6) * 0.3 - 0.75, (i / 6) * 0.42 - 0.63, 0.5);
    placement.size = 0.13 + 0.01 * ((i + (uint)frame_time.x) % 5);
    // Both buffers are shorter than the workgroup, and Direct3D drops the stores past their ends.
    placements_out[i] = placement;
    tints_out[i] = palette[(i + (uint)frame_time.x) % 8];
    pattern_out[uint2(i % 8, i / 8)] = ((i ^ (i / 8)) & 1) ? float4(1, 1, 1, 1) : palette[i / 8];
    InterlockedAdd(total_out[0], i);
}

StructuredBuffer<Placement> placements : register(t0);
Buffer<float4> tints : register(t1);
Texture2D<float4> surface : register(t2);
Texture2D<float4> pattern : register(t3);
Texture2D<float4> unbound : register(t4);
SamplerState surface_sampler : register(s0);

struct Varyings {
    float4 position : SV_Position;
    float2 uv : TEXCOORD0;
};

Varyings transform(float3 corner : POSITION, float2 uv : TEXCOORD0)
{
    Placement placement = placements[object_index.x];
    float3 p = float3(corner.x * spin.y - corner.z * spin.x, corner.y, corner.x * spin.x + corner.z * spin.y);
    p = float3(p.x, p.y * spin.w - p.z * spin.z, p.y * spin.z + p.z * spin.w);
    Varyings result;
    result.position = float4(placement.position + p * placement.size, 1);
    result.uv = uv * 1.5 - 0.25;
    return result;
}

float4 shade(Varyings input) : SV_Target
{
    float4 colour = surface.Sample(surface_sampler, input.uv) * 0.6 + pattern.Sample(surface_sampler, input.uv) * 0.4;
    // Each draw's view of the tints has one element. What lies past it, and what is not bound, reads as zero.
    return colour * tints[0] + tints[1] + unbound.Sample(surface_sampler, input.uv);
}
