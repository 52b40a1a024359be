; Gives words 0, 5 and 7 of a uniform block.
OpDecorate %Constants Block
OpMemberDecorate %Constants 0 Offset 0
OpMemberDecorate %Constants 1 Offset 16
%Constants = OpTypeStruct %uint %uvec4
%Constants_pointer = OpTypePointer Uniform %Constants
%subject = OpVariable %Constants_pointer Uniform

%main = OpFunction %void None %procedure
%_ = OpLabel
%constants = OpLoad %Constants %subject
%word0 = OpCompositeExtract %uint %constants 0
%word5 = OpCompositeExtract %uint %constants 1 1
%word7 = OpCompositeExtract %uint %constants 1 3
%_ = OpFunctionCall %void %put %u0 %word0
%_ = OpFunctionCall %void %put %u1 %word5
%_ = OpFunctionCall %void %put %u2 %word7
OpReturn
OpFunctionEnd
