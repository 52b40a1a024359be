; Four invocations that run together. %lane tells them apart.
Include results
OpEntryPoint GLCompute %main "main"
OpExecutionMode %main LocalSize 4 1 1
OpDecorate %lane BuiltIn LocalInvocationIndex
%lane_pointer = OpTypePointer Input %uint
%lane = OpVariable %lane_pointer Input
