; pushed(index) is a word of push data.
OpDecorate %push_words ArrayStride 4
OpDecorate %Push Block
OpMemberDecorate %Push 0 Offset 0
%push_words = OpTypeArray %uint %u64
%Push = OpTypeStruct %push_words
%Push_pointer = OpTypePointer PushConstant %Push
%push_word_pointer = OpTypePointer PushConstant %uint
%push = OpVariable %Push_pointer PushConstant

%pushed_type = OpTypeFunction %uint %uint
%pushed = OpFunction %uint None %pushed_type
%pushed_index = OpFunctionParameter %uint
%_ = OpLabel
%pushed_source = OpAccessChain %push_word_pointer %push %u0 %pushed_index
%pushed_value = OpLoad %uint %pushed_source
OpReturnValue %pushed_value
OpFunctionEnd
