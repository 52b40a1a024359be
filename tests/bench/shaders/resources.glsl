// The textures and the sampler: straight from the heaps, or as the arrays that a descriptor-buffer program would bind.
#extension GL_EXT_nonuniform_qualifier : require
#ifdef BINDINGS
layout(binding = 0) uniform texture2D textures[16];
layout(binding = 1) uniform sampler samplers[1];
#define DIVERGENT(value) nonuniformEXT(value)
#else
#extension GL_EXT_descriptor_heap : require
layout(descriptor_heap) uniform texture2D textures[];
layout(descriptor_heap) uniform sampler samplers[];
#define DIVERGENT(value) (value)
#endif
