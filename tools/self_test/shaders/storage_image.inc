%picture = OpTypeImage %uint 2D 0 0 0 2 R32ui
%picture_pointer = OpTypePointer UniformConstant %picture
%subject = OpVariable %picture_pointer UniformConstant
%mark = OpConstantComposite %uvec4 %u77 %u0 %u0 %u0
