; The resource heap, as an array of textures.
Include texture
OpCapability UntypedPointersKHR
OpCapability DescriptorHeapEXT
OpExtension "SPV_KHR_untyped_pointers"
OpExtension "SPV_EXT_descriptor_heap"
OpDecorate %resource_heap BuiltIn ResourceHeapEXT
OpDecorateId %textures ArrayStrideIdEXT %texture_size
%heap_pointer = OpTypeUntypedPointerKHR UniformConstant
%resource_heap = OpUntypedVariableKHR %heap_pointer UniformConstant
%texture_size = OpConstantSizeOfEXT %uint %texture
%textures = OpTypeRuntimeArray %texture
