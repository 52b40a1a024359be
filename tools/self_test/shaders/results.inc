; Binding 0 takes the results: put(index, value), or put_first(index, vector).
Include types
OpDecorate %words ArrayStride 4
OpDecorate %Words Block
OpMemberDecorate %Words 0 Offset 0
%words = OpTypeRuntimeArray %uint
%Words = OpTypeStruct %words
%Words_pointer = OpTypePointer StorageBuffer %Words
%word_pointer = OpTypePointer StorageBuffer %uint
OpDecorate %results DescriptorSet 0
OpDecorate %results Binding 0
%results = OpVariable %Words_pointer StorageBuffer

%put_type = OpTypeFunction %void %uint %uint
%put = OpFunction %void None %put_type
%put_index = OpFunctionParameter %uint
%put_value = OpFunctionParameter %uint
%_ = OpLabel
%put_target = OpAccessChain %word_pointer %results %u0 %put_index
OpStore %put_target %put_value
OpReturn
OpFunctionEnd

%put_first_type = OpTypeFunction %void %uint %uvec4
%put_first = OpFunction %void None %put_first_type
%put_first_index = OpFunctionParameter %uint
%put_first_vector = OpFunctionParameter %uvec4
%_ = OpLabel
%put_first_value = OpCompositeExtract %uint %put_first_vector 0
%_ = OpFunctionCall %void %put %put_first_index %put_first_value
OpReturn
OpFunctionEnd
