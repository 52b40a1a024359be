#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#ifdef FROM_HEAP
#extension GL_EXT_descriptor_heap : require
#extension GL_EXT_nonuniform_qualifier : require
#endif
#include "common.glsl"

#ifdef FROM_HEAP
layout(descriptor_heap) uniform accelerationStructureEXT worlds[];
layout(push_constant) uniform Push { uint index; } push;
#define world worlds[push.index]
#else
layout(binding = 1) uniform accelerationStructureEXT world;
#endif

void main()
{
    rayQueryEXT query;
    rayQueryInitializeEXT(query, world, gl_RayFlagsOpaqueEXT, 0xff, vec3(0.25, 0.25, -1), 0, vec3(0, 0, 1), 10);
    while (rayQueryProceedEXT(query)) {
    }
    bool hit = rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionTriangleEXT;
    result.words[0] = hit ? rayQueryGetIntersectionInstanceCustomIndexEXT(query, true) : 404;
}
