; What every shader starts with.
OpCapability Shader
OpMemoryModel Logical GLSL450
%void = OpTypeVoid
%procedure = OpTypeFunction %void
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%uvec2 = OpTypeVector %uint 2
%uvec4 = OpTypeVector %uint 4
%float = OpTypeFloat 32
%vec2 = OpTypeVector %float 2
%vec4 = OpTypeVector %float 4
%zero = OpConstant %float 0.0
%origin = OpConstantComposite %uvec2 %u0 %u0
