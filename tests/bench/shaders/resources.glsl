// What shaders take straight from the heaps, or else the arrays that a program without heaps would bind.
#extension GL_EXT_nonuniform_qualifier : require
#ifdef BINDINGS
layout(binding = 0) uniform texture2D textures[16];
layout(binding = 1) uniform sampler samplers[1];
layout(binding = 21) readonly buffer Bytes { uint words[]; } byte_buffers[16];
#define DIVERGENT(value) nonuniformEXT(value)
#else
#extension GL_EXT_descriptor_heap : require
layout(descriptor_heap) uniform texture2D textures[];
layout(descriptor_heap) uniform sampler samplers[];
layout(descriptor_heap) readonly buffer Bytes { uint words[]; } byte_buffers[];
#define DIVERGENT(value) (value)
#endif
