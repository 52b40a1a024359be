; One invocation. Its subject is at binding 1.
Include results
OpEntryPoint GLCompute %main "main"
OpExecutionMode %main LocalSize 1 1 1
OpDecorate %subject DescriptorSet 0
OpDecorate %subject Binding 1
